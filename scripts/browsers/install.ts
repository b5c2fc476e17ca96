// The second half of scripts/setup.mjs: installs each browser named on the command line, if it is missing.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { BrowserMissing, findBrowser, type BrowserName } from "./find.js";

function run(command: string, ...args: string[]): void {
  const env = { ...process.env, DEBIAN_FRONTEND: "noninteractive" };
  spawnSync(command, args, { stdio: "inherit", env });
}

function fromPlaywright(): void {
  const cli = createRequire(import.meta.url).resolve("@playwright/test/cli");
  run(process.execPath, cli, "install", "--no-shell", "chromium");
}

function fromDebian(name: string): void {
  if (process.getuid?.() !== 0 || !existsSync("/etc/debian_version")) return;
  run("apt-get", "update", "-qq");
  run("apt-get", "install", "-y", "-qq", "--no-install-recommends", name);
}

// Playwright's own Firefox is a patched build that loads no extension.
const INSTALLERS: Record<BrowserName, (() => void)[]> = {
  chromium: [fromPlaywright, () => fromDebian("chromium")],
  firefox: [() => fromDebian("firefox-esr")],
};

function ensure(name: BrowserName): string {
  for (const install of INSTALLERS[name]) {
    try {
      return findBrowser(name);
    } catch (error) {
      if (!(error instanceof BrowserMissing)) throw error;
      console.log(`Found no ${name}; trying to install it…`);
      install();
    }
  }
  return findBrowser(name);
}

try {
  for (const name of process.argv.slice(2)) {
    if (name !== "chromium" && name !== "firefox") {
      throw new Error(`Unknown browser "${name}": name chromium or firefox.`);
    }
    console.log(`Using ${ensure(name)}`);
  }
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = 1;
}
