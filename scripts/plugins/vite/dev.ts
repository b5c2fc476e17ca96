// Under `vite`: builds the extension at each change, and has the browser load it and the page again.
import { join, resolve, sep } from "node:path";
import type { ViteDevServer } from "vite";
import { hasNoDisplay } from "../../browsers/chromium/pipe.js";
import { type DevBrowser, startDevBrowser } from "./dev-browser.js";

export interface DevOptions {
  /** The manifest's folder. */
  readonly folder: string;
  /** Files and folders whose change needs a build, besides those that a build says it used. */
  readonly inputs: readonly string[];
  readonly opensBrowser: boolean;
  readonly hasPage: boolean;
  build(outDir: string, used: (file: string) => void): Promise<void>;
}

/** An editor's save is often several events. */
const SETTLE_MS = 50;

const isIn = (folder: string, path: string): boolean =>
  (resolve(path) + sep).startsWith(resolve(folder) + sep);

/** Returns the function that ends it. */
export function develop(server: ViteDevServer, options: DevOptions): () => Promise<void> {
  const { logger, cacheDir, root } = server.config;
  const outDir = join(cacheDir, "cowbridge");
  const watched = new Set<string>();
  let browser: DevBrowser | undefined;
  let work = Promise.resolve();
  let timer: NodeJS.Timeout | undefined;
  let isClosed = false;
  let hasFailed = false;
  let hasLoaded = false;

  function watch(file: string): void {
    if (file.includes("node_modules") || watched.has(resolve(file))) return;
    watched.add(resolve(file));
    // Asked for a missing file, or one that it has, the watcher would miss new files in that folder.
    if (![root, options.folder].some((folder) => isIn(folder, file))) server.watcher.add(file);
  }

  function openBrowser(): void {
    const url = options.hasPage ? server.resolvedUrls?.local[0] : undefined;
    try {
      browser = startDevBrowser(url, (source, text) => logger.info(`[${source}] ${text}`));
      if (hasNoDisplay()) logger.warn("[cowbridge] There is no display, so the browser shows no window.");
    } catch (error) {
      logger.warn(`[cowbridge] ${(error as Error).message}`);
    }
  }

  async function update(): Promise<void> {
    if (isClosed) return;
    await options.build(outDir, watch);
    if (isClosed) return;
    if (options.opensBrowser && !hasLoaded && !browser) openBrowser();
    await browser?.load(join(outDir, "chromium"));
    // An open page has the old extension's content script.
    if (browser && hasLoaded) server.ws.send({ type: "full-reload" });
    if (!browser) logger.info(`[cowbridge] Built the extension. Load it from a folder in ${outDir}`);
    else
      logger.info(
        `[cowbridge] ${hasLoaded ? "Reloaded the extension" : "Opened Chromium with the extension"}`,
      );
    hasLoaded = true;
    hasFailed = false;
  }

  function schedule(): void {
    clearTimeout(timer);
    timer = setTimeout(() => {
      work = work.then(update).catch((error: Error) => {
        hasFailed = true;
        if (!isClosed) logger.error(`[cowbridge] ${error.message}`);
      });
    }, SETTLE_MS);
  }

  if (!isIn(root, options.folder)) server.watcher.add(options.folder);
  options.inputs.forEach(watch);
  server.watcher.on("all", (event, file) => {
    const isInput = watched.has(resolve(file)) || options.inputs.some((input) => isIn(input, file));
    // A build that failed may have missed this very file.
    if (isInput || (hasFailed && event === "add")) schedule();
  });
  server.httpServer?.once("listening", schedule);

  // Node would end at once, and leave the browser's profile behind.
  const interrupt = (): void => void server.close().finally(() => process.exit(130));
  process.on("SIGINT", interrupt);
  return async () => {
    isClosed = true;
    clearTimeout(timer);
    await browser?.close();
    await work;
    process.off("SIGINT", interrupt);
  };
}
