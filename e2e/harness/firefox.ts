import puppeteer, { type Browser } from "puppeteer-core";
import { findBrowser } from "../../scripts/browsers/find.js";
import type { ConsoleEntry } from "../../scripts/browsers/chromium/console.js";
import { evaluator, type Evaluate } from "../../scripts/browsers/chromium/evaluate.js";
import { until } from "../../scripts/browsers/chromium/until.js";
import { copyOf } from "./builds.js";
import { consoleReaders, loaded, matchesUrl, type Driver, type Tab } from "./driver.js";
import { keepInstalled } from "./firefox-install.js";
import { connectRemote, type Remote } from "./firefox-remote.js";
import { closeTab, firefoxTab } from "./firefox-tab.js";
import { installedEvent, writeNextVersion } from "./update.js";

export interface FirefoxDriver extends Driver {
  /** For what only Firefox can do: runs with system rights, in the browser's own window. */
  evaluateInBrowser: Evaluate;
}

/** Left in the browser's window by firefox-parent.js. */
declare const harness: { console(extensionId: string): Promise<ConsoleEntry[]> };

const PREFERENCES = {
  // No name but localhost and its subdomains resolves, so nothing leaves the machine.
  "network.dns.disabled": true,
  "network.proxy.type": 0,
  "network.trr.mode": 5,
  // Under automation, Firefox would record a stack for each promise, which it does for no user.
  "javascript.options.asyncstack": false,
  // As in Chromium under a debugger, the background stops only when a test stops it. This is the most allowed.
  "extensions.background.idle.timeout": 300_000,
  // Each test opens tabs. These spare it a new process, and drawing and bookkeeping that nobody sees.
  "dom.ipc.processReuse.unusedGraceMs": 60_000,
  "dom.ipc.processPrelaunch.enabled": false,
  "layout.frame_rate": 10,
  "ui.prefersReducedMotion": 1,
  "browser.sessionstore.max_tabs_undo": 0,
  "browser.pagethumbnails.capturing_disabled": true,
};

/** A `profile` folder is kept, with the extension installed in it, for a later launch. */
export async function launchFirefox(
  folder: string,
  headless: boolean,
  profile?: string,
): Promise<FirefoxDriver> {
  const browser = await puppeteer.launch({
    browser: "firefox",
    executablePath: findBrowser("firefox"),
    headless,
    args: ["--remote-allow-system-access"],
    userDataDir: profile,
    // ESR, unlike the release channel, can be told to keep an unsigned extension.
    extraPrefsFirefox: { ...PREFERENCES, ...(profile && { "xpinstall.signatures.required": false }) },
  });
  try {
    return await drive(browser, folder, profile);
  } catch (error) {
    await browser.close();
    throw error;
  }
}

/** Sorts console messages by tab, from before anyone asks for the tab. */
function recordTabConsoles(remote: Remote): (tab: string) => ConsoleEntry[] {
  const byTab = new Map<string, ConsoleEntry[]>();
  const entriesOf = (tab: string): ConsoleEntry[] => byTab.get(tab) ?? byTab.set(tab, []).get(tab)!;
  const parents = new Map<string, string | null>();
  const tabOf = (frame: string): string => (parents.get(frame) ? tabOf(parents.get(frame)!) : frame);
  remote.on("browsingContext.contextCreated", ({ context, parent }) => parents.set(context, parent));
  // A page that returns from the back/forward cache replays what it logged some navigations ago.
  const firstSeen = new Map<string, number>();
  let navigations = 0;
  remote.on("browsingContext.navigationStarted", () => navigations++);
  remote.on("log.entryAdded", ({ method, text, source, timestamp }) => {
    const key = `${source.context} ${timestamp} ${text}`;
    if (!source.context || (firstSeen.get(key) ?? navigations) < navigations) return;
    firstSeen.set(key, navigations);
    entriesOf(tabOf(source.context)).push({ type: method ?? "uncaught", text: text ?? "" });
  });
  return entriesOf;
}

async function drive(browser: Browser, folder: string, profile?: string): Promise<FirefoxDriver> {
  const remote = await connectRemote(browser);
  const entriesOf = recordTabConsoles(remote);
  // The first keeps the window open between tests.
  const keptTabs = new Set([(await remote.tree())[0]!.context]);
  const id = await (profile ? keepInstalled(remote, folder, profile) : browser.installExtension(folder));
  const evaluateInBrowser = evaluator(remote.runInBrowser);
  let installedFrom = folder;
  let isEnabled = true;

  const ready = (): Promise<unknown> =>
    until("the extension's background to run", async () => (await remote.call("wake", id)).value);
  const manage = async (action: "reload" | "enable" | "disable"): Promise<void> => {
    await remote.call("manage", id, action);
    isEnabled = action !== "disable";
    if (isEnabled) await ready();
  };
  const askBackground = (command: string, details?: object): ReturnType<Remote["call"]> =>
    ready().then(() => remote.call("askBackground", id, command, details));
  const inBackground = evaluator((expression) => askBackground("evaluate", { expression }));
  const tabAt = (context: string): Tab => firefoxTab(remote, context, id, entriesOf(context));

  await ready();
  const baseUrl = (await remote.call("baseUrl", id)).value as string;
  return {
    evaluateInBrowser,
    extension: {
      id,
      url: (path) => new URL(path, baseUrl).href,
      reload: () => manage("reload"),
      async update() {
        installedFrom = await copyOf(installedFrom);
        await writeNextVersion(installedFrom);
        await browser.installExtension(installedFrom);
        return installedEvent(inBackground);
      },
      disable: () => manage("disable"),
      enable: () => manage("enable"),
    },
    background: {
      evaluate: inBackground,
      ...consoleReaders(() => evaluateInBrowser((extensionId) => harness.console(extensionId), id)),
      collectGarbage: async () => void (await askBackground("collectGarbage")),
    },
    async stopBackground() {
      await until("the extension's background to stop", async () => (await remote.call("stop", id)).value);
    },
    async open(url, { kept } = {}) {
      const { context } = await remote.send<{ context: string }>("browsingContext.create", { type: "tab" });
      if (kept) keptTabs.add(context);
      const tab = tabAt(context);
      await tab.goto(url);
      return tab;
    },
    async findTab(url) {
      const { context } = await until(`a tab at ${url}`, async () =>
        (await remote.tree()).findLast((candidate) => matchesUrl(candidate.url, url)),
      );
      const tab = tabAt(context);
      await loaded(tab.evaluate, (at) => matchesUrl(at, url));
      return tab;
    },
    async reset() {
      for (const { context } of await remote.tree()) {
        if (!keptTabs.has(context)) await closeTab(remote, context);
      }
      if (!isEnabled) await manage("enable");
      await remote.call("clearConsole");
    },
    close: () => browser.close(),
  };
}
