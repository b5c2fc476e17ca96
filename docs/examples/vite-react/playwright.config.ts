import { defineConfig } from "@playwright/test";
import type { CowbridgeOptions } from "cowbridge/playwright";

export default defineConfig<CowbridgeOptions>({
  timeout: 90_000,
  expect: { timeout: 30_000 },
  use: { cowbridge: { extension: "dist/chromium" } },
});
