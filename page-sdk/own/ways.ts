// Finds the way from a part of the extension to a host, or to a tab's content script.
import type { OpenTransport } from "../client/transport.js";
import { directory } from "../port/directory.js";
import { type Port, portName } from "../port/messages.js";
import { openPortTransport } from "../port/transport.js";
import { BridgeError } from "../wire/errors.js";
import { DEFAULT_NAME } from "../wire/messages.js";
import { standInForStreams } from "../wire/stream-stand-ins.js";
import { loopback } from "./loopback.js";

export interface ClientOptions {
  /** The name given to `createHost`, or with `tabId` to `startContent`. Default: "cowbridge". */
  name?: string;
  /** Reaches what the content script of this tab exposed, in the document that is there now. */
  tabId?: number;
  /** With `tabId`. Default: 0, the top page. */
  frameId?: number;
  /** Milliseconds to wait for a host that neither answers nor is known to be missing. Default: 3000. */
  timeout?: number;
  /** Milliseconds after which any operation fails with `TIMEOUT`. Default: none. */
  callTimeout?: number;
}

/**
 * The browser tells a host of a tab's top page at most, so a page owns up to what else is above it. That only
 * takes rights away.
 */
function isFramedByStranger(): boolean {
  const { window } = globalThis;
  if (!window || window === window.top) return false;
  const { ancestorOrigins, origin: own } = window.location;
  if (ancestorOrigins)
    return Array.from(ancestorOrigins).some((origin) => origin !== own && origin !== "devtools://devtools");
  // An older Firefox lists no ancestors, but withholds the frame element that is another origin's.
  for (let frame: Window = window; frame !== window.top; frame = frame.parent)
    if (!frame.frameElement) return true;
  return false;
}

function requireId(option: string, value: unknown): void {
  if (!Number.isSafeInteger(value) || (value as number) < 0)
    throw new TypeError(
      `${option} must be a whole number from 0 up, but is ${typeof value} ${String(value)}`,
    );
}

export function wayTo(options: ClientOptions): OpenTransport {
  standInForStreams();
  const { name = DEFAULT_NAME, tabId, frameId = 0, timeout = 3000 } = options;
  const framed = isFramedByStranger();
  const info = { name: portName(name, framed ? "framed" : "own") };

  // `{ tabId: tab.id }` with no id must not reach the background instead.
  if (!("tabId" in options) && options.frameId === undefined) {
    const dial = (): Port => {
      const accept = directory().get(name);
      if (!accept) return chrome.runtime.connect(info);
      const [near, far] = loopback();
      accept(far, framed);
      return near;
    };
    const otherwise = `No host named "${name}" answered: no background or open page of the extension has created it`;
    return (events) => openPortTransport({ dial, timeout, otherwise }, events);
  }

  requireId("tabId", tabId);
  requireId("frameId", frameId);
  if (!chrome.tabs)
    throw new TypeError(
      "A content script or an offscreen document has no chrome.tabs, so it cannot call a tab",
    );
  const where = `frame ${frameId} of tab ${tabId}`;
  const settings = {
    dial: () => chrome.tabs.connect(tabId!, { ...info, frameId }),
    timeout,
    otherwise: `No content script in ${where} exposes objects as "${name}": the tab or frame is missing, or the script has not run there`,
    final: new BridgeError(
      "DEAD_OBJECT",
      `can't access dead object: the document in ${where} is gone, so make a new client`,
    ),
  };
  return (events) => {
    const transport = openPortTransport(settings, events);
    // At once, so that the client belongs to the document that its maker saw.
    transport.need();
    return transport;
  };
}
