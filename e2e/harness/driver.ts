import type { ConsoleEntry } from "../../scripts/browsers/chromium/console.js";
import type { Evaluate } from "../../scripts/browsers/chromium/evaluate.js";
import { until } from "../../scripts/browsers/chromium/until.js";

export interface Frame {
  /** The URL that the frame had when it was looked up. */
  url: string;
  evaluate: Evaluate;
  /** The world of the extension's content scripts in this frame. */
  content: { evaluate: Evaluate };
}

/** What a tab and the background have in common. */
export interface Realm {
  evaluate: Evaluate;
  /** Messages from `console.*`. */
  console(): Promise<ConsoleEntry[]>;
  /** Uncaught errors, unhandled rejections and unchecked `lastError`s. */
  errors(): Promise<string[]>;
  collectGarbage(): Promise<void>;
}

export type Key = "Tab" | "Enter" | "Escape";

export interface Tab extends Realm {
  content: Frame["content"];
  goto(url: string): Promise<void>;
  /** Goes back as the page itself would, so that the back/forward cache is used. */
  back(): Promise<void>;
  /** Every frame, the top one first. */
  frames(): Promise<Frame[]>;
  /** Waits for a subframe whose URL starts with, or matches, `url`. */
  frame(url: string | RegExp): Promise<Frame>;
  /** Trusted input, for the top frame. */
  click(selector: string): Promise<void>;
  /** Holds the left button down on an element, even a disabled one, until `mouseUp`. */
  mouseDown(selector: string): Promise<void>;
  mouseUp(): Promise<void>;
  /** Presses and lets go of a key, which may close the tab. */
  press(key: Key): Promise<void>;
  bringToFront(): Promise<void>;
  setViewport(width: number, height: number): Promise<void>;
  /** Resolves once the page's media queries have the scheme. */
  setColorScheme(scheme: "light" | "dark"): Promise<void>;
  screenshot(path?: string): Promise<Uint8Array>;
  close(): Promise<void>;
}

/** What `runtime.onInstalled` gave. */
export interface Installed {
  reason: string;
  previousVersion?: string;
}

export interface Extension {
  id: string;
  url(path: string): string;
  reload(): Promise<void>;
  /** Installs a higher version over the running one. It stays for the browser's later tests. */
  update(): Promise<Installed>;
  disable(): Promise<void>;
  enable(): Promise<void>;
}

/** One browser with one extension. */
export interface Driver {
  extension: Extension;
  background: Realm;
  stopBackground(): Promise<void>;
  /** A tab that is `kept` outlasts `reset`. */
  open(url: string, options?: { kept?: boolean }): Promise<Tab>;
  /** Waits for a tab or window that a page or the extension opened. */
  findTab(url: string | RegExp): Promise<Tab>;
  /** Between tests: closes every tab, enables the extension and forgets the background's console. */
  reset(): Promise<void>;
  close(): Promise<void>;
}

export function matchesUrl(url: string, wanted: string | RegExp): boolean {
  return typeof wanted === "string" ? url.startsWith(wanted) : wanted.test(url);
}

export function consoleReaders(read: () => Promise<ConsoleEntry[]>): Pick<Realm, "console" | "errors"> {
  return {
    console: async () => (await read()).filter(({ type }) => type !== "uncaught"),
    errors: async () => (await read()).filter(({ type }) => type === "uncaught").map(({ text }) => text),
  };
}

/** Waits until a document has loaded whose URL passes the test. */
export async function loaded(evaluate: Evaluate, isWanted: (url: string) => boolean): Promise<void> {
  await until("the page to load", async () => {
    // Evaluation fails while one document replaces another.
    const url = await evaluate(() => document.readyState === "complete" && location.href).catch(() => false);
    return typeof url === "string" && isWanted(url);
  });
}

/** Adds what needs no knowledge of the browser. */
export function completeTab(
  tab: Omit<Tab, "back" | "frame" | "console" | "errors">,
  entries: ConsoleEntry[],
): Tab {
  return {
    ...tab,
    ...consoleReaders(async () => {
      // A round trip lets messages on their way arrive. A closed tab has none.
      await tab.evaluate(() => {}).catch(() => {});
      return entries;
    }),
    async back() {
      const left = await tab.evaluate(() => (setTimeout(() => history.back()), location.href));
      await loaded(tab.evaluate, (url) => url !== left);
    },
    async frame(url) {
      const frame = await until(`a frame at ${url}`, async () =>
        (await tab.frames()).slice(1).find((candidate) => matchesUrl(candidate.url, url)),
      );
      await loaded(frame.evaluate, (at) => matchesUrl(at, url));
      return frame;
    },
  };
}
