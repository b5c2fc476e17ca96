import { spawnSync } from "node:child_process";
import { accessSync, constants, statSync } from "node:fs";
import { createRequire } from "node:module";
import { delimiter, join, resolve } from "node:path";

export type BrowserName = "chromium" | "firefox";

interface Search {
  setting: string;
  commands: string[];
  elsewhere(): (string | undefined)[];
  advice: string;
}

const SEARCHES: Record<BrowserName, Search> = {
  chromium: {
    setting: "COWBRIDGE_CHROMIUM",
    commands: ["chromium", "chromium-browser"],
    elsewhere: () => [playwrightChromium(), "/Applications/Chromium.app/Contents/MacOS/Chromium"],
    advice:
      'Run "npx playwright install chromium", or set COWBRIDGE_CHROMIUM to a Chromium or Chrome for Testing.',
  },
  firefox: {
    setting: "COWBRIDGE_FIREFOX",
    commands: ["firefox-esr", "firefox"],
    elsewhere: () => [
      "/Applications/Firefox.app/Contents/MacOS/firefox",
      "C:\\Program Files\\Mozilla Firefox\\firefox.exe",
    ],
    advice: "Install Firefox ESR, or set COWBRIDGE_FIREFOX to its executable.",
  },
};

/** No browser was found. Unlike a wrong setting, installing one cures this. */
export class BrowserMissing extends Error {}

/** The path of the browser's executable: from its setting, else PATH, else where it is usually installed. */
export function findBrowser(name: BrowserName, env: NodeJS.ProcessEnv = process.env): string {
  const { setting, commands, elsewhere, advice } = SEARCHES[name];
  const chosen = env[setting];
  if (chosen) {
    const path = onPath(chosen, env) ?? resolve(chosen);
    if (!isExecutable(path)) throw new Error(`${setting} is "${chosen}", which is not an executable file.`);
    if (name === "chromium" && isBrandedChrome(path)) {
      throw new Error(`${path} is branded Google Chrome, which restricts unpacked extensions. ${advice}`);
    }
    return path;
  }
  const usable = (path: string | undefined): boolean =>
    path !== undefined && isExecutable(path) && !(name === "chromium" && isBrandedChrome(path));
  const found = commands.map((command) => onPath(command, env)).find(usable) ?? elsewhere().find(usable);
  if (found) return found;
  const missing = name === "chromium" ? "Chromium (branded Google Chrome will not do)" : "Firefox";
  throw new BrowserMissing(`Found no ${missing}. ${advice}`);
}

function onPath(command: string, env: NodeJS.ProcessEnv): string | undefined {
  const file = process.platform === "win32" ? `${command}.exe` : command;
  const folders = (env.PATH ?? "").split(delimiter).filter(Boolean);
  return folders.map((folder) => join(folder, file)).find(isExecutable);
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function isBrandedChrome(path: string): boolean {
  // On Windows, --version opens a window and prints nothing.
  if (process.platform === "win32") return /\\Google\\Chrome[^\\]*\\Application\\/i.test(path);
  const { stdout } = spawnSync(path, ["--version"], { encoding: "utf8", timeout: 20_000 });
  return /^Google Chrome (?!for Testing)/m.test(stdout ?? "");
}

function playwrightChromium(): string | undefined {
  try {
    const playwright = createRequire(import.meta.url)(
      "@playwright/test",
    ) as typeof import("@playwright/test");
    return playwright.chromium.executablePath();
  } catch {
    // Playwright is an optional peer.
    return undefined;
  }
}
