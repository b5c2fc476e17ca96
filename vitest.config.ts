import { defineConfig } from "vitest/config";

export default defineConfig({
  test: { include: ["{page-sdk,extension,scripts,e2e}/**/*.test.ts"] },
});
