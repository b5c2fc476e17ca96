// Which side of incognito each tab, window and download is on. An event cannot wait for the browser to say.
import type { Downloads, Tabs } from "webextension-polyfill";
import { browser } from "../browser.js";
import type { SideKind } from "../table/row.js";

/** Chromium's and Firefox's. */
const INCOGNITO_STORES: readonly unknown[] = ["1", "firefox-private"];

/** Pages hear of a removal after the listeners here do. */
const FORGET_AFTER_MS = 5000;

export class Sides {
  /** Whether each is incognito, by id. */
  readonly #known = {
    tab: new Map<unknown, boolean | undefined>(),
    window: new Map<unknown, boolean>(),
    download: new Map<unknown, boolean>(),
  };

  #forget(kind: "tab" | "window" | "download"): (id: number) => void {
    return (id) => void setTimeout(() => this.#known[kind].delete(id), FORGET_AFTER_MS);
  }

  async watchTabs(): Promise<void> {
    const { tab: tabs, window: windows } = this.#known;
    const learn = (tab: Tabs.Tab): void => {
      tabs.set(tab.id, tab.incognito);
      windows.set(tab.windowId, tab.incognito);
    };
    browser.tabs.onCreated.addListener(learn);
    browser.tabs.onRemoved.addListener(this.#forget("tab"));
    browser.tabs.onReplaced?.addListener((added, removed) => tabs.set(added, tabs.get(removed)));
    browser.windows?.onCreated.addListener((window) => void windows.set(window.id, window.incognito));
    browser.windows?.onRemoved.addListener(this.#forget("window"));
    (await browser.tabs.query({}).catch(() => [])).forEach(learn);
  }

  readonly #learnDownload = (item: Downloads.DownloadItem): void =>
    void this.#known.download.set(item.id, item.incognito);

  readonly #forgetDownload = this.#forget("download");

  /** May be repeated: a permission that was taken away and given again has lost its listeners. */
  async watchDownloads(): Promise<void> {
    browser.downloads.onCreated.addListener(this.#learnDownload);
    browser.downloads.onErased.addListener(this.#forgetDownload);
    (await browser.downloads.search({ limit: 0 }).catch(() => [])).forEach(this.#learnDownload);
  }

  /** An id that is not known counts as the other side's. What is no id at all is left for the browser to refuse. */
  isForeign(incognito: boolean, kind: SideKind, value: unknown): boolean {
    if (kind === "side") return typeof value === "boolean" && value !== incognito;
    // The normal store is the one that every call gets by default.
    if (kind === "store") return !incognito && INCOGNITO_STORES.includes(value);
    if (!isId(value)) return false;
    return kind === "group" || kind === "split" || this.#known[kind].get(value) !== incognito;
  }

  /** The same for a call, which can wait, and may name what no event has told of yet. */
  async findsForeign(incognito: boolean, kind: SideKind, value: unknown): Promise<boolean> {
    if (!isId(value)) return this.isForeign(incognito, kind, value);
    if (kind === "download") (await browser.downloads.search({ id: value })).forEach(this.#learnDownload);
    if (kind !== "group" && kind !== "split") return this.isForeign(incognito, kind, value);
    const [tab] = await browser.tabs.query({ [kind === "group" ? "groupId" : "splitViewId"]: value });
    return tab?.incognito !== incognito;
  }
}

/** Negative numbers stand for "none" and "the current one". */
export const isId = (value: unknown): value is number => Number.isInteger(value) && (value as number) >= 0;
