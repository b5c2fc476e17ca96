// The browser of `vite`: Chromium with a throwaway profile, the extension, and the page.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Browser, hasNoDisplay, openFirstTab, startBrowser } from "../../browsers/chromium/pipe.js";
import { findBrowser } from "../../browsers/find.js";

export interface DevBrowser {
  /** Loads the extension, or loads it again. The first time, it opens the page too. */
  load(folder: string): Promise<void>;
  close(): Promise<void>;
}

interface Value {
  value?: unknown;
  description?: string;
}

/** The background's console is three clicks deep in the browser, and is where cowbridge names a mistake. */
async function followBackground(browser: Browser, print: (text: string) => void): Promise<void> {
  const describe = ({ value, description }: Value): string => description ?? String(value);
  browser.on<{ args: Value[] }>("Runtime.consoleAPICalled", ({ args }) =>
    print(args.map(describe).join(" ")),
  );
  browser.on<{ exceptionDetails: { text: string; exception?: Value } }>(
    "Runtime.exceptionThrown",
    ({ exceptionDetails: { text, exception } }) => print(exception ? `${text} ${describe(exception)}` : text),
  );
  browser.on<{ sessionId: string; targetInfo: { url: string } }>("Target.attachedToTarget", (event) => {
    const { sessionId, targetInfo } = event;
    const methods = targetInfo.url.startsWith("chrome-extension:") ? ["Runtime.enable"] : [];
    // A worker that has gone already has nothing to say.
    for (const method of [...methods, "Runtime.runIfWaitingForDebugger"])
      browser.send(method, {}, sessionId).catch(() => {});
  });
  await browser.send("Target.setAutoAttach", {
    autoAttach: true,
    // Otherwise an error at the worker's start would be missed.
    waitForDebuggerOnStart: true,
    flatten: true,
    filter: [{ type: "service_worker" }],
  });
}

/** Throws if there is no Chromium. `print` gets each line of the background's console. */
export function startDevBrowser(url: string | undefined, print: (text: string) => void): DevBrowser {
  const executable = findBrowser("chromium");
  const profile = mkdtempSync(join(tmpdir(), "cowbridge-dev-"));
  const browser = startBrowser(executable, profile, hasNoDisplay());
  let isGone = false;
  const removed = browser.exited.then(() => {
    isGone = true;
    rmSync(profile, { recursive: true, force: true, maxRetries: 5 });
  });
  let following: Promise<void> | undefined;
  let isOpen = false;

  return {
    async load(path) {
      if (isGone && isOpen) return;
      await (following ??= followBackground(browser, print));
      await browser.send("Extensions.loadUnpacked", { path }).catch((cause: Error) => {
        throw isGone ? cause : new Error(`Chromium refused the extension: ${cause.message}`, { cause });
      });
      if (!isOpen && url) await openFirstTab(browser, url);
      isOpen = true;
    },
    async close() {
      await browser.close();
      await removed;
    },
  };
}
