// What the extension's own parts say to each other.
import type { Endpoint } from "comlink";
import type { Runtime } from "webextension-polyfill";

/** From the extension's pages to the background. It carries Comlink's messages and notices. */
export const CONTROL_PORT = "cowbridge-controls";

/** From the background to a content script, which answers with its token. It closes when the page goes. */
export const VISIT_PORT = "cowbridge-visit";

/** From a content script to the background, with no message: its page has greeted, and had no answer. */
export const WAITING_PORT = "cowbridge-waiting";

/** The badge of such a page's tab. */
export const WAITING_MARK = "?";

/** The origin that the welcome page plays. The name is reserved, so no real site has it. */
export const PRACTICE_SITE = "https://practice.invalid";

/** The welcome page holds this lock for as long as its visit lasts. */
export const practiceLock = (tabId: number, token: string): string => `practice ${tabId} ${token}`;

/** From the background to a tab: this origin may now connect. */
export interface Announcement {
  readonly named: string;
}

/** From the background to the extension's pages. */
export interface Notice {
  readonly changed: "settings" | "log";
}

export const PAGES = {
  consent: "/extension/app/consent/index.html",
  options: "/extension/app/options/index.html",
  popup: "/extension/app/popup/index.html",
  welcome: "/extension/app/welcome/index.html",
} as const;

/** A runtime port cannot carry another port, so only plain data crosses. */
export function endpointOf(port: Runtime.Port): Endpoint {
  const forwarders = new Map<unknown, (data: unknown) => void>();
  return {
    postMessage(message) {
      try {
        port.postMessage(message);
      } catch {
        // The other side is gone, and onDisconnect is on its way.
      }
    },
    addEventListener(_, listener) {
      forwarders.set(listener, (data) => (listener as (event: object) => void)({ data }));
      port.onMessage.addListener(forwarders.get(listener)!);
    },
    removeEventListener: (_, listener) => port.onMessage.removeListener(forwarders.get(listener)!),
  };
}
