import { defineConfig } from "@playwright/test";
import type { HarnessOptions } from "./e2e/harness/index.js";

// The published fixture, the lane and prerendering exist in Chromium only.
const CHROMIUM_ONLY = ["**/specs/fixture/**", "**/specs/chromium/**", "**/specs/package/**"];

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
  ],
});
