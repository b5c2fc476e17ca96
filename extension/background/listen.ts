// Brings a host the ports that are meant for it, in the background or in a page of the extension.
import type { Runtime } from "webextension-polyfill";
import { directory } from "../../page-sdk/port/directory.js";
import { readPortName } from "../../page-sdk/port/messages.js";
import { noop } from "../../page-sdk/wire/builtins.js";
import { browser } from "../chrome/browser.js";
import { answerUnpacked, noteUnknownName } from "../diagnostics/hosts.js";
import type { PortServer } from "./ports.js";
import { externalPeerOf, ownPeer, peerOf } from "./sender.js";

export const isBackground = (): boolean =>
  "ServiceWorkerGlobalScope" in globalThis || browser.extension?.getBackgroundPage?.() === globalThis.window;

/** A host holds this lock for as long as it runs. */
const lockOf = (name: string): string => `cowbridge host ${name}`;

const servers = new Map<string, PortServer>();
/** Ports that came here, and are for a host elsewhere. Each has what ends the wait for that host. */
const standingBy = new Map<Runtime.Port, AbortController>();

/** A background that a port has woken answers it before its lock is granted, so a page gives it time. */
const WAKING_MS = 500;

/**
 * The browser gives a port to every context that listens, and reports its end only when all are gone. So a
 * context that is not the port's host closes it once there is no such host.
 */
async function closeWithHost(port: Runtime.Port, name: string): Promise<void> {
  const ended = new AbortController();
  port.onDisconnect.addListener(() => {
    void browser.runtime.lastError;
    ended.abort();
  });
  standingBy.set(port, ended);
  if (!isBackground()) await new Promise((resolve) => setTimeout(resolve, WAKING_MS));
  await navigator.locks
    .request(lockOf(name), { mode: "shared", signal: ended.signal }, () => port.disconnect())
    .catch(noop);
  standingBy.delete(port);
}

async function checkName(name: string): Promise<void> {
  const { held = [] } = await navigator.locks.query();
  const elsewhere = held.flatMap((lock) =>
    lock.mode === "exclusive" && lock.name?.startsWith(lockOf("")) ? lock.name.slice(lockOf("").length) : [],
  );
  noteUnknownName(name, [...new Set([...servers.keys(), ...elsewhere])]);
}

function route(port: Runtime.Port, isExternal: boolean): void {
  if (!isExternal && answerUnpacked(port)) return;
  const named = readPortName(port.name);
  if (!named) return;
  const { name, opener } = named;
  const server = servers.get(name);
  if (!server && isBackground()) checkName(name).catch(noop);
  if (isExternal) {
    // Only the background listens for these, and a port left open would tell of a host elsewhere.
    if (server) server.accept(port, externalPeerOf(port.sender, opener), "external");
    else port.disconnect();
  } else if (!server) void closeWithHost(port, name);
  else server.accept(port, peerOf(port.sender, opener), opener === "page" ? "relay" : "own");
}

const onConnect = (port: Runtime.Port): void => route(port, false);
const onConnectExternal = (port: Runtime.Port): void => route(port, true);

export function listenAs(name: string, server: PortServer): void {
  const inBackground = isBackground();
  // Adding a listener again does nothing.
  browser.runtime.onConnect.addListener(onConnect);
  if (inBackground && "externally_connectable" in browser.runtime.getManifest())
    browser.runtime.onConnectExternal.addListener(onConnectExternal);
  directory().set(name, (port, framed) => server.accept(port, ownPeer(framed), "own"));

  // The background must answer the port that woke it. A page may be open twice, and then one serves at a time.
  if (inBackground) servers.set(name, server);
  const hold = (): Promise<never> => {
    servers.set(name, server);
    // Those that came before are an earlier host's, or nobody's. Their clients try again.
    for (const [port, ended] of standingBy) {
      if (readPortName(port.name)?.name !== name) continue;
      ended.abort();
      port.disconnect();
    }
    return new Promise(noop);
  };
  navigator.locks
    .request(lockOf(name), hold)
    .catch((error: unknown) =>
      console.error(`cowbridge: the host "${name}" could not claim its name`, error),
    );
}
