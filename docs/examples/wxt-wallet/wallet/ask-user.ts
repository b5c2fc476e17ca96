import type { Caller } from "cowbridge/background";
import { browser } from "wxt/browser";

/** Origins with a prompt open, so that no site can flood the screen. */
const asking = new Set<string>();

/** Opens the consent page. Closing it, or leaving the site, refuses. */
export async function askUser({ origin, signal }: Caller, wish: string, detail = ""): Promise<boolean> {
  if (asking.has(origin) || signal.aborted) return false;
  asking.add(origin);
  const id = crypto.randomUUID();
  // Only the extension's own pages can reach this channel. A content script could send a runtime message.
  const channel = new BroadcastChannel(id);
  const { promise, resolve } = Promise.withResolvers<boolean>();
  const refuse = () => resolve(false);
  let windowId: number | undefined;
  const closed = (removed: number) => removed === windowId && refuse();
  channel.onmessage = ({ data }) => resolve(data === true);
  signal.addEventListener("abort", refuse);
  browser.windows.onRemoved.addListener(closed);
  try {
    const url = `/consent.html?${new URLSearchParams({ id, origin, wish, detail })}`;
    windowId = (await browser.windows.create({ url, type: "popup", width: 420, height: 340 }))?.id;
    return await promise;
  } finally {
    asking.delete(origin);
    channel.close();
    signal.removeEventListener("abort", refuse);
    browser.windows.onRemoved.removeListener(closed);
    // The user may have closed it already.
    if (windowId !== undefined) browser.windows.remove(windowId).catch(() => {});
  }
}
