// npm start: opens the demo in Chromium. With no display, or with --headless, drives it and exits.
import { mkdtempSync, rmSync } from "node:fs";
import { cp, readFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import type { BrowserContext, Page } from "@playwright/test";
import { ApiPage } from "../browsers/chromium/api-page.js";
import { launchWithExtension, type Launched, type LaunchOptions } from "../browsers/chromium/launch.js";
import { remoteChrome } from "../browsers/chromium/remote-chrome.js";
import { parsePolicy } from "../../extension/policy/index.js";
import { bundlePages } from "../build/bundle.js";
import { writeFixedExtension } from "../build/fixed.js";
import { drive } from "./drive.js";
import { addSamples } from "./samples.js";
import { serveDemo } from "./server.js";

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));
const hasDisplay =
  process.platform !== "linux" || Boolean(process.env.DISPLAY || process.env.WAYLAND_DISPLAY);

async function launch(extension: string, headless: boolean): Promise<Launched> {
  if (headless) return launchWithExtension(extension, { viewport: { width: 1360, height: 800 } });
  // The nulls leave the size and the theme to the user's own window.
  const options: LaunchOptions = { headless, viewport: null, colorScheme: null, args: ["--start-maximized"] };
  // People may browse in this window, so it is sandboxed wherever the system allows. As root it never does.
  if (process.getuid?.() === 0) return launchWithExtension(extension, options);
  return launchWithExtension(extension, { ...options, chromiumSandbox: true }).catch((error: Error) => {
    if (!/sandbox/i.test(error.message)) throw error;
    console.warn("Chromium's sandbox is unavailable on this system. Keep this window to the demo.");
    return launchWithExtension(extension, options);
  });
}

/** The browser itself can outlive its last window. */
const lastTabClosed = (context: BrowserContext): Promise<unknown> =>
  new Promise((resolve) => {
    const watch = (page: Page): Page => page.on("close", () => context.pages().length === 0 && resolve(page));
    context.on("close", resolve).on("page", watch).pages().forEach(watch);
  });

async function main(): Promise<void> {
  const headless = parseArgs({ options: { headless: { type: "boolean" } } }).values.headless || !hasDisplay;
  const folder = mkdtempSync(join(tmpdir(), "cowbridge-demo-"));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
  const [extension, site] = [join(folder, "extension"), join(folder, "site")];

  const policy = parsePolicy(await readFile(here("policy.json")));
  const { permissions } = await writeFixedExtension({ policy, outDir: extension, browser: "chromium" });
  console.log(`Fixed the extension to scripts/demo/policy.json, which needs: ${permissions.join(", ")}`);
  await bundlePages(here("page"), [here("page/index.html")], site);
  await cp(here("policy.json"), join(site, "policy.json"));

  const server = await serveDemo(site);
  const launched = await launch(extension, headless);
  const { context } = launched;
  try {
    const closed = lastTabClosed(context);
    const page = context.pages()[0] ?? (await context.newPage());
    const chrome = remoteChrome(new ApiPage(launched));
    await addSamples(chrome, server.urlOf);
    await page.goto(server.urlOf("demo"));
    if (headless) {
      console.log(`Driving ${page.url()} in headless Chromium.\n`);
      await drive({
        page,
        chrome,
        urlOf: server.urlOf,
        worker: launched.worker,
        shots: here("../../dist/demo"),
      });
    } else {
      console.log(`The demo is open at ${page.url()}. Close the browser or press Ctrl+C to stop.`);
      await closed;
    }
  } finally {
    await context.close();
    server.close();
  }
}

main().catch((error: Error) => {
  console.error(`\nThe demo failed: ${error.message}`);
  process.exit(1);
});
