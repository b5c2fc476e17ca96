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

interface Context {
  id: number;
  origin: string;
  auxData?: { isDefault?: boolean };
}

interface Thrown {
  text: string;
  exception?: Value;
  executionContextId?: number;
}

type Print = (source: "background" | "content script", text: string) => void;

const isExtension = (url: string): boolean => url.startsWith("chrome-extension:");
const describe = ({ value, description }: Value): string => description ?? String(value);

/** These consoles are clicks deep in the browser, and are where cowbridge names a mistake. */
async function followConsoles(browser: Browser, print: Print): Promise<void> {
  /** For each tab's session, the contexts that are content scripts'. What a site logs is not printed. */
  const tabs = new Map<string | undefined, Set<number | undefined>>();
  function report(sessionId: string | undefined, contextId: number | undefined, text: string): void {
    const scripts = tabs.get(sessionId);
    if (!scripts) print("background", text);
    else if (scripts.has(contextId)) print("content script", text);
  }

  browser.on<{ context: Context }>("Runtime.executionContextCreated", ({ context }, sessionId) => {
    if (isExtension(context.origin) && !context.auxData?.isDefault) tabs.get(sessionId)?.add(context.id);
  });
  // A tab that moves to another process counts its contexts from 1 again.
  browser.on("Runtime.executionContextsCleared", (_, sessionId) => tabs.get(sessionId)?.clear());
  browser.on<{ args: Value[]; executionContextId: number }>(
    "Runtime.consoleAPICalled",
    ({ args, executionContextId }, sessionId) =>
      report(sessionId, executionContextId, args.map(describe).join(" ")),
  );
  browser.on<{ exceptionDetails: Thrown }>(
    "Runtime.exceptionThrown",
    ({ exceptionDetails: { text, exception, executionContextId } }, sessionId) =>
      report(sessionId, executionContextId, exception ? `${text} ${describe(exception)}` : text),
  );
  browser.on<{ sessionId: string }>("Target.detachedFromTarget", ({ sessionId }) => tabs.delete(sessionId));
  browser.on<{ sessionId: string; targetInfo: { type: string; url: string } }>(
    "Target.attachedToTarget",
    ({ sessionId, targetInfo }) => {
      const isTab = targetInfo.type === "page";
      if (isTab) tabs.set(sessionId, new Set());
      const methods = isTab || isExtension(targetInfo.url) ? ["Runtime.enable"] : [];
      // A target that has gone already has nothing to say.
      for (const method of [...methods, "Runtime.runIfWaitingForDebugger"])
        browser.send(method, {}, sessionId).catch(() => {});
    },
  );
  await browser.send("Target.setAutoAttach", {
    autoAttach: true,
    // Otherwise an error at the worker's start would be missed.
    waitForDebuggerOnStart: true,
    flatten: true,
    filter: [{ type: "service_worker" }, { type: "page" }],
  });
}

/** Throws if there is no Chromium. `print` gets each line that the background or a content script logs. */
export function startDevBrowser(url: string | undefined, print: Print): DevBrowser {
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
      await (following ??= followConsoles(browser, print));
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
