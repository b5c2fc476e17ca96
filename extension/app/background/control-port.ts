import { expose } from "comlink";
import browser, { type Runtime } from "webextension-polyfill";
import { CONTROL_PORT, endpointOf, type Notice, PAGES } from "../messages.js";
import type { Controls } from "./controls.js";

/** Whether a port comes from one of these pages of the extension, in no frame. */
export function isOwnPage(
  { id, origin, url, frameId }: Runtime.MessageSender & { origin?: string } = {},
  pages: readonly string[] = Object.values(PAGES),
): boolean {
  if (id !== browser.runtime.id || origin !== location.origin || frameId) return false;
  // lane.html has the extension's origin too, and sites can embed it.
  return pages.some((page) => url?.split(/[?#]/)[0] === location.origin + page);
}

/** Serves the extension's own pages once `ready`. Returns the function that tells them of a change. */
export function serveControls(
  controls: Controls,
  ready: Promise<unknown>,
): (changed: Notice["changed"]) => void {
  const ports = new Set<Runtime.Port>();
  const patient = Object.fromEntries(
    Object.entries(controls).map(([name, method]) => [
      name,
      // A JSON port turns a missing argument into null.
      (...args: unknown[]) => ready.then(() => method(...args.map((arg) => arg ?? undefined))),
    ]),
  );

  browser.runtime.onConnect.addListener((port) => {
    if (port.name !== CONTROL_PORT) return;
    // Comlink walks any path that it is sent, so nothing that a site can influence may reach it.
    if (!isOwnPage(port.sender)) return port.disconnect();
    ports.add(port);
    port.onDisconnect.addListener(() => ports.delete(port));
    expose(patient, endpointOf(port));
  });
  return (changed) => ports.forEach((port) => endpointOf(port).postMessage({ changed } satisfies Notice));
}
