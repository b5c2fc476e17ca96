// Who is on a port, from the browser's word. A port's name only tells the extension's own scripts apart.
import type { Runtime } from "webextension-polyfill";
import { LANE_PAGE, type Opener } from "../../page-sdk/port/messages.js";
import type { Peer } from "../connection/connection.js";
import { SELF } from "../policy/types.js";

/** Fields that browsers set and the polyfill's types lack. */
type Sender = Runtime.MessageSender & { origin?: string; documentId?: string; documentLifecycle?: string };

/** By hand, since `URL.origin` may be "null" for an extension's scheme. */
function originOf(url: string | undefined): string | undefined {
  if (url === undefined || !URL.canParse(url)) return undefined;
  const { origin, protocol, host } = new URL(url);
  return protocol.endsWith("-extension:") ? `${protocol}//${host}` : origin;
}

/** In Chromium, `getURL` may give a dynamic address. */
const isOwn = (origin: string | undefined): boolean =>
  origin === `chrome-extension://${chrome.runtime.id}` || origin === originOf(chrome.runtime.getURL(""));

/** Any site may load the lane's frame, under any spelling that finds the file. */
function isLane(url: string): boolean {
  const path = new URL(url).pathname.replace(/%([\da-f]{2})/gi, (_, hex: string) =>
    String.fromCharCode(parseInt(hex, 16)),
  );
  return path.toLowerCase().split("/").includes(LANE_PAGE);
}

/** Undefined for anything but a live web document in a tab. */
function siteOf(sender: Sender): Peer | undefined {
  if (!sender.tab || sender.frameId === undefined || !sender.origin || !/^https?:\/\//.test(sender.origin))
    return undefined;
  // The user has not gone to a prerendered page, and may never.
  if (sender.documentLifecycle === "prerender") return undefined;
  return {
    origin: sender.origin,
    // If the top page's address is withheld, the frame counts as foreign.
    framed: sender.frameId !== 0 && originOf(sender.tab.url) !== sender.origin,
    tabId: sender.tab.id,
    frameId: sender.frameId,
    documentId: sender.documentId,
    incognito: sender.tab.incognito,
  };
}

/** The extension's own page or background. With no sender, it is in the host's own global. */
export function ownPeer(framed: boolean, { tab, frameId, documentId }: Sender = {}): Peer {
  const isOwnTop = isOwn(originOf(tab?.url)) || tab?.url?.startsWith("devtools:");
  return {
    origin: SELF,
    framed: framed || (tab !== undefined && frameId !== 0 && !isOwnTop),
    tabId: tab?.id,
    frameId,
    documentId,
    incognito: tab?.incognito ?? chrome.extension?.inIncognitoContext ?? false,
  };
}

/** For a port of `onConnect`. Undefined refuses it. */
export function peerOf(sender: Sender | undefined, opener: Opener): Peer | undefined {
  if (sender?.id !== chrome.runtime.id) return undefined;
  const site = siteOf(sender);
  if (opener === "page") return site;
  if (site) return { ...site, from: "content" };
  // A sandboxed page has the extension's address, and the origin "null". A worker may have no origin.
  const origin = sender.origin ?? (sender.tab ? undefined : originOf(sender.url));
  if (!isOwn(origin) || (sender.url !== undefined && isLane(sender.url))) return undefined;
  return ownPeer(opener === "framed", sender);
}

/** For a port of `onConnectExternal`. Another extension has an id, and so has its content script on a site. */
export const externalPeerOf = (sender: Sender | undefined, opener: Opener): Peer | undefined =>
  sender && sender.id === undefined && opener === "page" ? siteOf(sender) : undefined;
