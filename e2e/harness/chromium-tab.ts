import type { Frame as PlaywrightFrame, Page } from "@playwright/test";
import { recordConsole, type ConsoleEntry } from "../../scripts/browsers/chromium/console.js";
import { evaluator, runInSession } from "../../scripts/browsers/chromium/evaluate.js";
import type { Session } from "../../scripts/browsers/chromium/session.js";
import { until } from "../../scripts/browsers/chromium/until.js";
import { completeTab, type Frame, type Tab } from "./driver.js";

interface FrameTree {
  frame: { id: string; url: string; urlFragment?: string };
  childFrames?: FrameTree[];
}

/** The frames of a tab that share one process, and so one session. */
interface Target {
  session: Session;
  frames(): Promise<Frame[]>;
}

async function watchTarget(session: Session, origin: string, entries: ConsoleEntry[]): Promise<Target> {
  const contexts = new Map<number, { frameId?: string; world: "page" | "content" }>();
  session.on("Runtime.executionContextCreated", ({ context }) => {
    const frameId = context.auxData?.frameId;
    if (context.auxData?.isDefault) contexts.set(context.id, { frameId, world: "page" });
    else if (context.origin === origin) contexts.set(context.id, { frameId, world: "content" });
  });
  session.on("Runtime.executionContextDestroyed", (event) => contexts.delete(event.executionContextId));
  session.on("Runtime.executionContextsCleared", () => contexts.clear());
  await recordConsole(session, entries);

  const evaluatorFor = (frameId: string, world: string): Frame["evaluate"] =>
    evaluator(async (expression) => {
      const [id] = await until(`the frame's ${world} world`, () =>
        [...contexts].findLast(([, context]) => context.frameId === frameId && context.world === world),
      );
      return runInSession(session, expression, id);
    });
  const flatten = ({ frame, childFrames = [] }: FrameTree): Frame[] => [
    {
      url: frame.url + (frame.urlFragment ?? ""),
      evaluate: evaluatorFor(frame.id, "page"),
      content: { evaluate: evaluatorFor(frame.id, "content") },
    },
    ...childFrames.flatMap(flatten),
  ];
  return { session, frames: async () => flatten((await session.send("Page.getFrameTree")).frameTree) };
}

/** Evaluates over sessions of its own, because Playwright loses a page that the back/forward cache restores. */
export async function chromiumTab(page: Page, extensionOrigin: string): Promise<Tab> {
  const entries: ConsoleEntry[] = [];
  const top = await watchTarget(await page.context().newCDPSession(page), extensionOrigin, entries);
  const others = new Map<PlaywrightFrame, Promise<Target | undefined>>();

  const watchFrame = (frame: PlaywrightFrame): void => {
    if (frame === page.mainFrame()) return;
    const open = async (): Promise<Target> => {
      const session = await page.context().newCDPSession(frame);
      session.on("close", () => others.delete(frame));
      return watchTarget(session, extensionOrigin, entries);
    };
    // A frame in its parent's process has no session of its own.
    const known = others.get(frame) ?? Promise.resolve(undefined);
    others.set(
      frame,
      known.then((target) => target ?? open()).catch(() => undefined),
    );
  };
  page.on("framenavigated", watchFrame).frames().forEach(watchFrame);

  return completeTab(
    {
      evaluate: evaluator((expression) => runInSession(top.session, expression)),
      content: { evaluate: (fn, arg) => top.frames().then(([frame]) => frame!.content.evaluate(fn, arg)) },
      goto: async (url) => void (await page.goto(url)),
      async frames() {
        // A frame can go away while it is listed.
        const remote = [...others.values()].map(
          async (target) => (await target)?.frames().catch(() => []) ?? [],
        );
        return (await Promise.all([top.frames(), ...remote])).flat();
      },
      click: (selector) => page.click(selector),
      async mouseDown(selector) {
        await page.hover(selector, { force: true });
        await page.mouse.down();
      },
      mouseUp: () => page.mouse.up(),
      press: (key) =>
        page.keyboard.press(key).catch((error: Error) => {
          if (!error.message.includes("has been closed")) throw error;
        }),
      bringToFront: () => page.bringToFront(),
      setViewport: (width, height) => page.setViewportSize({ width, height }),
      // A transition would leave the colours between the two schemes for a while.
      setColorScheme: (colorScheme) => page.emulateMedia({ colorScheme, reducedMotion: "reduce" }),
      screenshot: (path) => page.screenshot({ path, fullPage: true }),
      collectGarbage: async () => void (await top.session.send("HeapProfiler.collectGarbage")),
      close: () => page.close(),
    },
    entries,
  );
}
