import { defineConfig } from "@playwright/test";
import base from "../../playwright.config.js";

export default defineConfig({
  ...base,
  testDir: ".",
  globalSetup: "../harness/global-setup.ts",
  outputDir: "../../test-results/soak",
  timeout: 1_200_000,
  workers: 1,
  // Those in which the caller is a page in a tab, with a relay.
  projects: base.projects?.filter(({ use }) => !use?.way).map(({ name, use }) => ({ name, use })),
});
