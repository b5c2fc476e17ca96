import { defineConfig } from "@playwright/test";
import type { HarnessOptions } from "./e2e/harness/index.js";

// The published fixture, the lane and prerendering exist in Chromium only.
const CHROMIUM_ONLY = ["**/specs/fixture/**", "**/specs/chromium/**", "**/specs/package/**"];

/** The contract suite's files that are not about a page's window or the relay. */
const CONTRACT =
  /specs[/\\]bridge[/\\](lifecycle|limits|long-work|memory|passing-back|pipelining|rules|values|wrappers)\.spec/;

/** For each way, the tags of the tests that need what it lacks. e2e/harness/README.md explains them. */
const LACKS = {
  external: /@relay/,
  content: /@relay/,
  self: /@relay|@site/,
  document: /@relay|@site|@background/,
  tab: /@relay|@site|@background|@host/,
};

const ways = (["chromium", "firefox"] as const).flatMap((browserName) =>
  (Object.keys(LACKS) as (keyof typeof LACKS)[])
    .filter((way) => browserName === "chromium" || way !== "external")
    .map((way) => ({
      name: `${browserName}-${way}`,
      testMatch: CONTRACT,
      grepInvert: LACKS[way],
      use: { browserName, way, extensionName: "parts" },
    })),
);

export default defineConfig<object, HarnessOptions>({
  testDir: "e2e/specs",
  testMatch: "**/*.spec.ts",
  globalSetup: "./e2e/harness/global-setup.ts",
  workers: 2,
  forbidOnly: Boolean(process.env.CI),
  reporter: process.env.CI ? "dot" : "list",
  projects: [
    { name: "chromium", testIgnore: "**/specs/firefox/**" },
    { name: "chromium-lane", testMatch: "**/specs/bridge/**/*.spec.ts", use: { lane: true } },
    { name: "firefox", testIgnore: CHROMIUM_ONLY, use: { browserName: "firefox" } },
    ...ways,
  ],
});
