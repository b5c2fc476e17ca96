import browser from "webextension-polyfill";
import { noop } from "../../../page-sdk/wire/builtins.js";
import type { Decision } from "../../membrane/membrane.js";
import { webTabs } from "./tabs.js";

const PAINT_MS = 200;
const MOST_SHOWN = 99;
const COLOURS = { allowed: "#146c4b", denied: "#b3261e" };

/** Counts a site's operations on its tabs' icon. The browser clears the count when a tab moves on. */
export class Badge {
  #unpainted = new Map<string, { count: number; allowed: boolean }>();
  #painting: Promise<void> = Promise.resolve();

  count({ origin, allowed }: Decision): void {
    if (this.#unpainted.size === 0)
      setTimeout(() => (this.#painting = this.#painting.then(() => this.#paint()).catch(noop)), PAINT_MS);
    const use = this.#unpainted.get(origin) ?? { count: 0, allowed };
    use.count++;
    use.allowed = allowed;
    this.#unpainted.set(origin, use);
  }

  showFault(faulty: boolean): void {
    browser.action.setBadgeText({ text: faulty ? "!" : "" }).catch(noop);
    browser.action.setBadgeBackgroundColor({ color: COLOURS.denied }).catch(noop);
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
