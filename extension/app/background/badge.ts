import browser from "webextension-polyfill";
import { noop } from "../../../page-sdk/wire/builtins.js";
import type { Decision } from "../../membrane/membrane.js";
import { WAITING_MARK } from "../messages.js";
import { webTabs } from "./tabs.js";

const PAINT_MS = 200;
const MOST_SHOWN = 99;
const COLOURS = { allowed: "#146c4b", denied: "#b3261e", waiting: "#8a5a00" };

/** Shows on a tab's icon that its site waits, or counts its operations. The browser clears that when the tab moves on. */
export class Badge {
  #unpainted = new Map<string, { count: number; allowed: boolean }>();
  #painting: Promise<void> = Promise.resolve();

  count({ origin, allowed }: Decision): void {
    if (this.#unpainted.size === 0) setTimeout(() => void this.#inTurn(() => this.#paint()), PAINT_MS);
    const use = this.#unpainted.get(origin) ?? { count: 0, allowed };
    use.count++;
    use.allowed = allowed;
    this.#unpainted.set(origin, use);
  }

  showFault(faulty: boolean): void {
    browser.action.setBadgeText({ text: faulty ? "!" : "" }).catch(noop);
    browser.action.setBadgeBackgroundColor({ color: COLOURS.denied }).catch(noop);
  }

  /** `waits` is asked of the tab's origin at the last moment, since the tab or the settings may have changed. */
  markWaiting(tabId: number, waits: (origin: string) => boolean): Promise<void> {
    return this.#inTurn(async () => {
      const { origin, host } = new URL((await browser.tabs.get(tabId)).url!);
      if (!waits(origin)) return;
      await browser.action.setBadgeBackgroundColor({ tabId, color: COLOURS.waiting });
      await browser.action.setTitle({ tabId, title: `${host} wants to connect to cowbridge` });
      await browser.action.setBadgeText({ tabId, text: WAITING_MARK });
    });
  }

  unmarkWaiting(isOver: (origin: string) => boolean): Promise<void> {
    return this.#inTurn(async () => {
      const unmark = async (tabId: number): Promise<void> => {
        if ((await browser.action.getBadgeText({ tabId })) !== WAITING_MARK) return;
        await browser.action.setTitle({ tabId, title: await browser.action.getTitle({}) });
        await browser.action.setBadgeText({ tabId, text: null });
      };
      // One tab that closes meanwhile must not leave the others marked.
      await Promise.allSettled(
        (await webTabs()).filter(({ origin }) => isOver(origin)).map(({ id }) => unmark(id)),
      );
    });
  }

  #inTurn(task: () => Promise<void>): Promise<void> {
    return (this.#painting = this.#painting.then(task).catch(noop));
  }

  async #paint(): Promise<void> {
    const uses = this.#unpainted;
    this.#unpainted = new Map();
    for (const { id: tabId, origin } of await webTabs()) {
      const use = uses.get(origin);
      if (!use) continue;
      // The badge itself holds the count, which so outlives the worker.
      const count = use.count + (parseInt(await browser.action.getBadgeText({ tabId })) || 0);
      await browser.action.setBadgeBackgroundColor({
        tabId,
        color: COLOURS[use.allowed ? "allowed" : "denied"],
      });
      await browser.action.setBadgeText({ tabId, text: count > MOST_SHOWN ? `${MOST_SHOWN}+` : `${count}` });
    }
  }
}
