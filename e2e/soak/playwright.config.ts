import { defineConfig } from "@playwright/test";
import base from "../../playwright.config.js";

export default defineConfig({
  ...base,
  testDir: ".",
  globalSetup: "../harness/global-setup.ts",
  outputDir: "../../test-results/soak",
  timeout: 1_200_000,
  workers: 1,
  projects: base.projects?.map(({ name, use }) => ({ name, use })),
});
