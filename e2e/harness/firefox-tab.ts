import { mkdir, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import type { ConsoleEntry } from "../fixture/console.js";
import { evaluator } from "../fixture/evaluate.js";
import { toSource } from "../fixture/source.js";
import { until } from "../fixture/until.js";
import { completeTab, loaded, type Frame, type Tab } from "./driver.js";
import type { BrowsingContext, Remote } from "./firefox-remote.js";

/** Left in the browser's window by firefox-parent.js. */
declare const harness: { tabErrors(tab: string): string[] };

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

  const tab = completeTab(
    {
      ...top,
      async goto(url) {
        await remote.send("browsingContext.navigate", { context, url, wait: "complete" });
        await loaded(top.evaluate, () => true);
      },
      frames: async () => (await remote.tree({ root: context })).flatMap(flatten),
      async click(selector) {
        const element = await until(selector, async () => {
          const found = await remote.run(context, `document.querySelector(${toSource(selector)})`);
          return found.type === "node" && found;
        });
        await top.evaluate(
          (css) => document.querySelector(css)!.scrollIntoView({ block: "center" }),
          selector,
        );
        const actions = [
          { type: "pointerMove", x: 0, y: 0, origin: { type: "element", element } },
          { type: "pointerDown", button: 0 },
          { type: "pointerUp", button: 0 },
        ];
        await remote.send("input.performActions", {
          context,
          actions: [{ type: "pointer", id: "mouse", actions }],
        });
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
  await remote.send("browsingContext.close", { context }).catch((error: Error) => {
    // A tab may have closed itself.
    if (!error.message.includes("no such frame")) throw error;
  });
}
