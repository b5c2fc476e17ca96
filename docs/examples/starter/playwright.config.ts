import { defineConfig } from "@playwright/test";
import type { CowbridgeOptions } from "cowbridge/playwright";

export default defineConfig<CowbridgeOptions>({
  testDir: "tests",
  timeout: 60_000,
  expect: { timeout: 15_000 },
  use: { cowbridge: { extension: "dist/chromium" } },
});
