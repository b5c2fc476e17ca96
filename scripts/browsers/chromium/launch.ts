import { resolve } from "node:path";
import { chromium, type BrowserContext } from "@playwright/test";
import { findBrowser } from "../find.js";
import { openUnseenPage, type HiddenPage } from "./hidden-page.js";
import { openManager, type Manager } from "./manager.js";
import { mayHave, readManifest, type Manifest } from "./manifest.js";
import type { Session } from "./session.js";
import { ExtensionWorker } from "./worker.js";

export type LaunchOptions = NonNullable<Parameters<typeof chromium.launchPersistentContext>[1]>;

/** A Chromium with a fresh profile. */
export interface Started {
  context: BrowserContext;
  browser: Session;
  manager: Manager;
}

/** One extension, and the Chromium that it is in. */
export interface Launched extends Started {
  id: string;
  /** `chrome-extension://<id>/` */
  baseUrl: string;
  /** As of the last load. */
  manifest(): Manifest;
  worker: ExtensionWorker;
  /** These two resolve when the extension's worker, if it is to have one, is running. */
  setEnabled(enabled: boolean): Promise<void>;
  /** `from` is a folder that has the same id. By default, the first one. */
  reload(from?: string): Promise<void>;
  openUnseenPage(userGesture?: boolean): Promise<HiddenPage>;
}

export interface Setup {
  /** The folder of the profile. By default, a temporary one. */
  profile?: string;
  /** Runs before the extension is loaded. */
  prepare?(started: Started): Promise<void>;
}

/** Unlike --load-extension, this answers with the id or with what is wrong, however slow the machine is. */
export async function loadUnpacked(browser: Session, path: string): Promise<string> {
  const { id } = await browser.send("Extensions.loadUnpacked", { path }).catch((cause: Error) => {
    throw new Error(`Chromium refused the extension in ${path}: ${cause.message}`, { cause });
  });
  return id;
}

/** Loads an extension, and resolves when its worker, if it is to have one, is running. */
export async function install({ context, browser, manager }: Started, folder: string): Promise<Launched> {
  let manifest = readManifest(folder);
  const worker = await ExtensionWorker.watch(browser, manager.session);
  const id = await loadUnpacked(browser, folder);
  const baseUrl = `chrome-extension://${id}/`;
  worker.follow(baseUrl);
  const ready = async (): Promise<void> => {
    if (manifest.background?.service_worker) await worker.session();
  };
  const loaded = async (): Promise<void> => {
    // A Chromium that lacks this switch asks for developer mode, which is on.
    if (mayHave(manifest, "userScripts")) {
      const update = { extensionId: id, userScriptsAccess: true };
      await manager.call("updateExtensionConfiguration", update).catch(() => {});
    }
    await ready();
  };
  await loaded();

  return {
    context,
    browser,
    manager,
    id,
    baseUrl,
    worker,
    manifest: () => manifest,
    async reload(from = folder) {
      const next = readManifest(from);
      const restore = worker.retire();
      await loadUnpacked(browser, from).catch((error: unknown) => {
        restore();
        throw error;
      });
      manifest = next;
      await loaded();
    },
    async setEnabled(enabled) {
      if (!enabled) worker.retire();
      await manager.evaluate((to) => chrome.management.setEnabled(to.id, to.enabled), { id, enabled });
      if (enabled) await ready();
    },
    async openUnseenPage(userGesture) {
      if (!manifest.theme) return openUnseenPage(browser, baseUrl, userGesture);
      throw new Error(
        "The extension is a theme, which has no pages and no chrome.*. Test it through `page`.",
      );
    },
  };
}

export async function launchWithExtension(
  folder: string,
  options: LaunchOptions = {},
  setup: Setup = {},
): Promise<Launched> {
  if (options.channel && options.channel !== "chromium") {
    throw new Error(
      `The channel "${options.channel}" is a branded browser, which restricts unpacked extensions. Remove "channel" from the Playwright config to use Chromium.`,
    );
  }
  const path = resolve(folder);
  // Says what is wrong before a browser starts.
  readManifest(path);
  const ignored = options.ignoreDefaultArgs;
  const context = await chromium.launchPersistentContext(setup.profile ?? "", {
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
    const started = { context, browser, manager: await openManager(browser) };
    await setup.prepare?.(started);
    return await install(started, path);
  } catch (error) {
    await context.close();
    throw error;
  }
}
