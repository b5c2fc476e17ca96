import { mkdir, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import type { ConsoleEntry } from "../../scripts/browsers/chromium/console.js";
import { evaluator } from "../../scripts/browsers/chromium/evaluate.js";
import { toSource } from "../../scripts/browsers/chromium/source.js";
import { until } from "../../scripts/browsers/chromium/until.js";
import { completeTab, loaded, type Frame, type Key, type Tab } from "./driver.js";
import type { BrowsingContext, Remote } from "./firefox-remote.js";

/** Left in the browser's window by firefox-parent.js. */
declare const harness: { tabErrors(tab: string): string[] };

const BUTTON_DOWN = { type: "pointerDown", button: 0 };
const BUTTON_UP = { type: "pointerUp", button: 0 };
/** WebDriver's code points for keys that type no character. */
const KEY_CODES: Record<Key, string> = { Tab: "\uE004", Enter: "\uE006", Escape: "\uE00C" };

export function firefoxTab(
  remote: Remote,
  context: string,
  extensionId: string,
  entries: ConsoleEntry[],
): Tab {
  const worldsOf = (frame: string): Omit<Frame, "url"> => ({
    evaluate: evaluator((expression) => remote.run(frame, expression)),
    content: {
      evaluate: evaluator((expression) =>
        remote.call("askFrame", frame, "evaluate", { expression, contentOf: extensionId }),
      ),
    },
  });
  const flatten = (frame: BrowsingContext): Frame[] => [
    { url: frame.url, ...worldsOf(frame.context) },
    ...(frame.children ?? []).flatMap(flatten),
  ];
  const top = worldsOf(context);

  // Firefox remembers a source's position and held buttons by its id.
  const perform = (type: "pointer" | "key", actions: object[]): Promise<void> =>
    remote.send("input.performActions", { context, actions: [{ type, id: type, actions }] });
  const mouse = (...actions: object[]): Promise<void> => perform("pointer", actions);
  /** Scrolls to an element, and gives the action that puts the pointer on it. */
  async function moveTo(selector: string): Promise<object> {
    const element = await until(selector, async () => {
      const found = await remote.run(context, `document.querySelector(${toSource(selector)})`);
      return found.type === "node" && found;
    });
    await top.evaluate((css) => document.querySelector(css)!.scrollIntoView({ block: "center" }), selector);
    return { type: "pointerMove", x: 0, y: 0, origin: { type: "element", element } };
  }

  const tab = completeTab(
    {
      ...top,
      async goto(url) {
        await remote.send("browsingContext.navigate", { context, url, wait: "complete" });
        await loaded(top.evaluate, () => true);
      },
      frames: async () => (await remote.tree({ root: context })).flatMap(flatten),
      click: async (selector) => mouse(await moveTo(selector), BUTTON_DOWN, BUTTON_UP),
      mouseDown: async (selector) => mouse(await moveTo(selector), BUTTON_DOWN),
      mouseUp: () => mouse(BUTTON_UP),
      press: (key) =>
        perform(
          "key",
          ["keyDown", "keyUp"].map((type) => ({ type, value: KEY_CODES[key] })),
        ).catch(unlessClosed),
      bringToFront: () => remote.send("browsingContext.activate", { context }),
      setViewport: (width, height) =>
        remote.send("browsingContext.setViewport", { context, viewport: { width, height } }),
      async setColorScheme(scheme) {
        await remote.call("setColorScheme", context, scheme);
        await until(`the ${scheme} scheme`, () =>
          top.evaluate((name) => matchMedia(`(prefers-color-scheme: ${name})`).matches, scheme),
        );
      },
      async screenshot(path) {
        const { data } = await remote.send<{ data: string }>("browsingContext.captureScreenshot", {
          context,
          origin: "document",
        });
        const image = Buffer.from(data, "base64");
        if (path) await mkdir(dirname(path), { recursive: true }).then(() => writeFile(path, image));
        return image;
      },
      collectGarbage: async () => void (await remote.call("askFrame", context, "collectGarbage")),
      close: () => closeTab(remote, context),
    },
    entries,
  );
  const contentErrors = (): Promise<string[]> =>
    evaluator(remote.runInBrowser)((id) => harness.tabErrors(id), context);
  return { ...tab, errors: async () => [...(await tab.errors()), ...(await contentErrors())] };
}

export async function closeTab(remote: Remote, context: string): Promise<void> {
  await remote.send("browsingContext.close", { context }).catch(unlessClosed);
}

/** A tab may have closed itself. */
function unlessClosed(error: Error): void {
  if (!error.message.includes("no such frame")) throw error;
}
