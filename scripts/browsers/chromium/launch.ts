import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { chromium, type BrowserContext } from "@playwright/test";
import { parse, type ParseError } from "jsonc-parser";
import { findBrowser } from "../find.js";
import { openHiddenPage } from "./hidden-page.js";
import type { Session } from "./session.js";
import { ExtensionWorker } from "./worker.js";

export type LaunchOptions = NonNullable<Parameters<typeof chromium.launchPersistentContext>[1]>;

/** A Chromium with a fresh profile and one extension. */
export interface Launched {
  context: BrowserContext;
  browser: Session;
  id: string;
  /** `chrome-extension://<id>/` */
  baseUrl: string;
  /** As of the last load. */
  manifest(): chrome.runtime.ManifestV3;
  worker: ExtensionWorker;
  /** These two resolve when the extension's worker, if it is to have one, is running. */
  setEnabled(enabled: boolean): Promise<void>;
  reload(): Promise<void>;
}

/** Has the APIs of chrome://extensions, without the cost of drawing it. */
const MANAGER_URL = "chrome://extensions/strings.m.js";

interface ManagerApi {
  developerPrivate: { updateProfileConfiguration(update: { inDeveloperMode: boolean }): Promise<void> };
}

function readManifest(folder: string): chrome.runtime.ManifestV3 {
  const path = join(folder, "manifest.json");
  if (!existsSync(path)) {
    throw new Error(`Found no manifest.json in ${folder}. Name the folder of a built, unpacked extension.`);
  }
  // Chromium accepts comments and a byte order mark in a manifest.
  const errors: ParseError[] = [];
  const manifest = parse(readFileSync(path, "utf8").replace(/^\uFEFF/, ""), errors, {
    allowTrailingComma: true,
  });
  if (errors.length > 0) throw new Error(`${path} is not valid JSON.`);
  if (manifest?.manifest_version !== 3) throw new Error(`${folder} is not a Manifest V3 extension.`);
  return manifest;
}

export async function launchWithExtension(folder: string, options: LaunchOptions = {}): Promise<Launched> {
  if (options.channel && options.channel !== "chromium") {
    throw new Error(
      `The channel "${options.channel}" is a branded browser, which restricts unpacked extensions. Remove "channel" from the Playwright config to use Chromium.`,
    );
  }
  const path = resolve(folder);
  let manifest = readManifest(path);
  const ignored = options.ignoreDefaultArgs;
  const context = await chromium.launchPersistentContext("", {
    ...options,
    channel: undefined,
    executablePath: findBrowser("chromium", {
      ...process.env,
      ...(options.executablePath && { COWBRIDGE_CHROMIUM: options.executablePath }),
    }),
    args: [...(options.args ?? []), "--enable-unsafe-extension-debugging"],
    ignoreDefaultArgs: ignored === true || [...(ignored || []), "--disable-extensions"],
  });
  try {
    const browser = await context.browser()!.newBrowserCDPSession();
    // Unlike --load-extension, this answers with the id or with what is wrong, however slow the machine is.
    const load = (): Promise<{ id: string }> =>
      browser.send("Extensions.loadUnpacked", { path }).catch((cause: Error) => {
        throw new Error(`Chromium refused the extension in ${path}: ${cause.message}`, { cause });
      });
    const manager = await openHiddenPage(browser, MANAGER_URL, "The browser");
    // Outside developer mode, Chromium disables an unpacked extension that calls runtime.reload().
    await manager.evaluate(() =>
      (chrome as unknown as ManagerApi).developerPrivate.updateProfileConfiguration({
        inDeveloperMode: true,
      }),
    );
    const worker = await ExtensionWorker.watch(browser, manager.session);
    const { id } = await load();
    const baseUrl = `chrome-extension://${id}/`;
    worker.follow(baseUrl);
    const ready = async (): Promise<void> => {
      if (manifest.background?.service_worker) await worker.session();
    };
    const reload = async (): Promise<void> => {
      manifest = readManifest(path);
      worker.retire();
      await load();
      await ready();
    };
    const setEnabled = async (enabled: boolean): Promise<void> => {
      if (!enabled) worker.retire();
      await manager.evaluate((to) => chrome.management.setEnabled(to.id, to.enabled), { id, enabled });
      if (enabled) await ready();
    };
    await ready();
    return { context, browser, id, baseUrl, manifest: () => manifest, worker, setEnabled, reload };
  } catch (error) {
    await context.close();
    throw error;
  }
}
