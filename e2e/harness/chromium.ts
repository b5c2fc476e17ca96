import type { BrowserContext } from "@playwright/test";
import { evaluator, runInSession } from "../../scripts/browsers/chromium/evaluate.js";
import { launchWithExtension } from "../../scripts/browsers/chromium/launch.js";
import { until } from "../../scripts/browsers/chromium/until.js";
import type { ExtensionWorker } from "../../scripts/browsers/chromium/worker.js";
import { copyOf, isSharedBuild } from "./builds.js";
import { chromiumTab } from "./chromium-tab.js";
import { consoleReaders, loaded, matchesUrl, type Driver } from "./driver.js";
import { installedEvent, writeNextVersion } from "./update.js";

export interface ChromiumDriver extends Driver {
  /** For what only Chromium can do. */
  context: BrowserContext;
  worker: ExtensionWorker;
}

export const LOOPBACK_ONLY = "MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE *.localhost, EXCLUDE 127.0.0.1";

/** A new process for each tab, and the browser's own interface, cost more than most tests do. */
export const LIGHT = [
  "--disable-site-isolation-trials",
  "--renderer-process-limit=1",
  "--force-prefers-reduced-motion",
  // This replaces Playwright's list, so the second line repeats what it relies on.
  "--disable-features=PreloadTopChromeWebUI,WebUIOmniboxPopup,WebUIOmniboxAimPopup,InitialWebUI,WebUIReloadButton," +
    "AvoidUnnecessaryBeforeUnloadCheckSync,DestroyProfileOnBrowserClose,HttpsUpgrades,MediaRouter,OptimizationHints,PaintHolding",
];

export async function launchChromium(
  folder: string,
  headless: boolean,
  args: readonly string[] = [],
): Promise<ChromiumDriver> {
  // An unpacked extension's id follows from its path, so an update has to be written where it was loaded.
  const own = isSharedBuild(folder) ? await copyOf(folder) : folder;
  const launched = await launchWithExtension(own, {
    headless,
    args: [`--host-resolver-rules=${LOOPBACK_ONLY}`, "--no-proxy-server", "--disable-quic", ...args],
    ignoreDefaultArgs: ["--disable-back-forward-cache"],
  });
  const { context, id, baseUrl, worker, reload } = launched;
  const origin = `chrome-extension://${id}`;
  // The first keeps the window open between tests.
  const keptPages = new Set(context.pages().slice(0, 1));
  const inBackground = evaluator(async (expression) => runInSession(await worker.session(), expression));
  let isEnabled = true;

  async function setEnabled(enabled: boolean): Promise<void> {
    if (enabled === isEnabled) return;
    await launched.setEnabled(enabled);
    isEnabled = enabled;
  }

  return {
    context,
    worker,
    extension: {
      id,
      url: (path) => new URL(path, baseUrl).href,
      reload,
      async update() {
        await writeNextVersion(own);
        await reload();
        return installedEvent(inBackground);
      },
      disable: () => setEnabled(false),
      enable: () => setEnabled(true),
    },
    background: {
      evaluate: inBackground,
      ...consoleReaders(async () => worker.console),
      collectGarbage: async () => void (await (await worker.session()).send("HeapProfiler.collectGarbage")),
    },
    stopBackground: () => worker.stop(),
    async open(url, { kept } = {}) {
      const page = await context.newPage();
      if (kept) keptPages.add(page);
      const tab = await chromiumTab(page, origin);
      await tab.goto(url);
      return tab;
    },
    async findTab(url) {
      const page = await until(`a tab at ${url}`, () =>
        context.pages().findLast((p) => matchesUrl(p.url(), url)),
      );
      const tab = await chromiumTab(page, origin);
      await loaded(tab.evaluate, (at) => matchesUrl(at, url));
      return tab;
    },
    async reset() {
      await Promise.all(context.pages().map((page) => keptPages.has(page) || page.close()));
      await setEnabled(true);
      worker.console.length = 0;
    },
    close: () => context.close(),
  };
}
