// Serves what a content script exposed to the extension's background and pages.
import { listenToWindow } from "../../page-sdk/dom.js";
import { readPortName } from "../../page-sdk/port/messages.js";
import { standInForStreams } from "../../page-sdk/wire/stream-stand-ins.js";
import { type PortServer, servePorts } from "../background/ports.js";
import { peerOf } from "../background/sender.js";
import type { Membrane } from "../membrane/membrane.js";
import { isContextValid } from "./relay/uplink.js";

type Servers = Map<string, PortServer>;

function listen(): Servers {
  const servers: Servers = new Map();
  chrome.runtime.onConnect.addListener((port) => {
    const named = readPortName(port.name);
    if (!named) return;
    const server = servers.get(named.name);
    if (server) server.accept(port, peerOf(port.sender, named.opener), "own");
    else port.disconnect();
  });
  // A document in the back/forward cache answers nothing, so its callers must not wait for it.
  listenToWindow("pagehide", ({ isTrusted }) => {
    if (!isTrusted || !isContextValid()) return;
    for (const { connections } of servers.values()) for (const cutOff of connections.values()) cutOff();
  });
  return servers;
}

export function serveExtension(name: string, membrane: Membrane): PortServer {
  standInForStreams();
  const server = servePorts(membrane, { name });
  // One listener for all the extension's scripts in this frame, so that it knows which names nobody has.
  const shared = globalThis as Record<symbol, Servers | undefined>;
  if (isContextValid()) (shared[Symbol.for("cowbridge.contents")] ??= listen()).set(name, server);
  return server;
}
