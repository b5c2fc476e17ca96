import { test as base } from "@playwright/test";
import { attachConsole } from "../../scripts/browsers/chromium/console.js";
import { builtExtension } from "./builds.js";
import { type ChromiumDriver, launchChromium, LIGHT } from "./chromium.js";
import type { Driver, Frame, Tab } from "./driver.js";
import type { FirefoxDriver } from "./firefox.js";
import { startServer, type TestServer } from "./server.js";
import { closeWelcome } from "./welcome.js";

export { expect } from "@playwright/test";
export type { Extension, Frame, Realm, Tab } from "./driver.js";
export type { TestServer };

export interface HarnessOptions {
  /** A folder of e2e/extensions, or "app" for the installable extension. */
  extensionName: string;
  /** Whether the spec should connect over the direct lane. */
  lane: boolean;
  /** Who calls whom in the contract suite. The README has the table. */
  way: "page" | "external" | "content" | "self" | "document" | "tab";
  /** Whether Chromium gives each site a process, as it does for users. Firefox always does. */
  isolateSites: boolean;
}

interface WorkerFixtures extends HarnessOptions {
  sharedDriver: ChromiumDriver | FirefoxDriver;
  server: TestServer;
}

interface TestFixtures extends Pick<
  Driver,
  "open" | "findTab" | "background" | "stopBackground" | "extension"
> {
  driver: ChromiumDriver | FirefoxDriver;
  content: {
    evaluate<Result, Arg = undefined>(
      where: Tab | Frame,
      fn: (arg: Arg) => Result,
      arg?: Arg,
    ): Promise<Awaited<Result>>;
  };
}

export const test = base.extend<TestFixtures, WorkerFixtures>({
  extensionName: ["app", { option: true, scope: "worker" }],
  lane: [false, { option: true, scope: "worker" }],
  way: ["page", { option: true, scope: "worker" }],
  isolateSites: [false, { option: true, scope: "worker" }],
  sharedDriver: [
    async ({ extensionName, browserName, headless, isolateSites }, use) => {
      const browser = browserName === "firefox" ? "firefox" : "chromium";
      const folder = await builtExtension(extensionName, browser);
      const driver =
        browser === "firefox"
          ? await (await import("./firefox.js")).launchFirefox(folder, headless)
          : await launchChromium(folder, headless, isolateSites ? [] : LIGHT);
      if (extensionName === "app") await closeWelcome(driver);
      await use(driver);
      await driver.close();
    },
    { scope: "worker", timeout: 90_000 },
  ],
  server: [
    // oxlint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
    async ({}, use) => {
      const server = await startServer();
      await use(server);
      await server.close();
    },
    { scope: "worker" },
  ],
  driver: async ({ sharedDriver: driver }, use, testInfo) => {
    await use(driver);
    if (testInfo.status !== testInfo.expectedStatus) {
      const errors = (await driver.background.errors()).map((text) => ({ type: "uncaught", text }));
      await attachConsole(testInfo, "background console", [
        ...(await driver.background.console()),
        ...errors,
      ]);
    }
    await driver.reset();
  },
  open: ({ driver }, use) => use(driver.open),
  findTab: ({ driver }, use) => use(driver.findTab),
  background: ({ driver }, use) => use(driver.background),
  stopBackground: ({ driver }, use) => use(driver.stopBackground),
  extension: ({ driver }, use) => use(driver.extension),
  // oxlint-disable-next-line no-empty-pattern
  content: ({}, use) => use({ evaluate: (where, fn, arg) => where.content.evaluate(fn, arg) }),
});
