// Marks the tab of a site that has tried to connect, while only the user's switch is missing.
import browser from "webextension-polyfill";
import type { Keeper } from "../../background/grants/keeper.js";
import { isOrigin } from "../../background/grants/settings.js";
import { peerOf } from "../../background/sender.js";
import { WAITING_PORT } from "../messages.js";
import type { Badge } from "./badge.js";

export class Waiting {
  readonly #keeper: Keeper;
  readonly #badge: Badge;

  constructor(keeper: Keeper, badge: Badge, ready: Promise<unknown>, marked: () => void) {
    this.#keeper = keeper;
    this.#badge = badge;
    browser.runtime.onConnect.addListener((port) => {
      if (port.name !== WAITING_PORT) return;
      const { origin = "", tabId, frameId } = peerOf(port.sender, "page") ?? {};
      port.disconnect();
      if (tabId === undefined || frameId !== 0) return;
      void ready
        .then(() => badge.markWaiting(tabId, (now) => now === origin && this.#lacksSwitch(origin)))
        .then(marked);
    });
  }

  /** Call when the settings have changed. */
  review(): void {
    void this.#badge.unmarkWaiting((origin) => !this.#lacksSwitch(origin));
  }

  /** A site that the user has switched off has had its answer. */
  #lacksSwitch(origin: string): boolean {
    const { fault, imposed, settings, merged } = this.#keeper;
    if (fault || imposed?.locked || !isOrigin(origin) || origin in settings.sites) return false;
    return !merged.compiled.names({ origin, framed: false });
  }
}
