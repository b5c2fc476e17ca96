import type { Runtime } from "webextension-polyfill";
import type { Peer } from "../connection/connection.js";

/** Fields that browsers set and the polyfill's types lack. */
type Sender = Runtime.MessageSender & { origin?: string; documentId?: string; documentLifecycle?: string };

const originOf = (url: string | undefined): string | undefined =>
  url !== undefined && URL.canParse(url) ? new URL(url).origin : undefined;

/** Who is on a port, from the browser's word alone. Undefined for anything but a live web document in a tab. */
export function peerOf(sender: Sender | undefined): Peer | undefined {
  if (!sender?.tab || sender.frameId === undefined || !sender.origin || !/^https?:\/\//.test(sender.origin))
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
