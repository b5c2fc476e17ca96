import { spawnSync } from "node:child_process";
import { createRequire } from "node:module";
import { BrowserMissing, findBrowser } from "../browsers/find.js";
import { Failure, printJson, readArguments, type Command } from "./command.js";

function chromium(): string {
  try {
    return findBrowser("chromium");
  } catch (error) {
    if (!(error instanceof BrowserMissing)) throw error;
    const require = createRequire(import.meta.url);
    let playwright: string;
    try {
      playwright = require.resolve("@playwright/test/cli");
    } catch {
      throw error;
    }
    console.error("Found no Chromium, so Playwright is downloading one.");
    spawnSync(process.execPath, [playwright, "install", "--no-shell", "chromium"], {
      stdio: ["ignore", 2, 2],
    });
    return findBrowser("chromium");
  }
}

export const setup: Command = {
  summary: "Find a Chromium, or have Playwright download one",
  help: `Usage: cowbridge setup [--json]

Prints the Chromium that open, cowbridge/vite and cowbridge/playwright will use.
If there is none and @playwright/test is installed, it downloads Playwright's.

Exit code: 0 there is one, 2 there is none.`,

  async run(argv) {
    const { flags } = readArguments(argv, { json: { type: "boolean" } }, []);
    let path: string;
    try {
      path = chromium();
    } catch (error) {
      throw new Failure((error as Error).message, { code: "BROWSER" });
    }
    if (flags.json) printJson({ chromium: path });
    else console.log(`Using ${path}`);
    return 0;
  },
};
