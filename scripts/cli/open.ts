import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import type { Decision } from "../../extension/membrane/membrane.js";
import { compilePolicy } from "../../extension/policy/compile.js";
import { show } from "../../extension/policy/problem.js";
import type { Policy } from "../../extension/policy/types.js";
import {
  type Browser,
  hasNoDisplay,
  openFirstTab,
  startBrowser,
  webPages,
} from "../browsers/chromium/pipe.js";
import { callControls, type Logged, CONTROLS_PAGE, repeats } from "../browsers/controls.js";
import { findBrowser } from "../browsers/find.js";
import { writeFixedExtension } from "../build/fixed.js";
import { policyFromFlag } from "./build.js";
import { Failure, readArguments, usageError, type Command } from "./command.js";
import { startRecording } from "./record.js";

const POLL_MS = 200;
/** Polls that may fail in a row: the extension's page has to load first, and its worker may restart. */
const MOST_MISSES = 150;
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

interface Session {
  url: URL;
  policy: Policy;
  headless: boolean;
  print(decision: Decision): void;
  stopped: AbortSignal;
}

function readUrl(text: string): URL {
  const url = URL.canParse(text) && new URL(text);
  if (url && /^https?:$/.test(url.protocol)) return url;
  throw usageError(`${show(text)} is not a web address; write it in full, as in http://localhost:3000`);
}

/** Returns the function that reads the decision log, by way of a page that is in no window. */
async function logReader(browser: Browser, extensionId: string) {
  const url = `chrome-extension://${extensionId}/${CONTROLS_PAGE}`;
  const { targetId } = await browser.send<{ targetId: string }>("Target.createTarget", {
    url,
    hidden: true,
    background: true,
  });
  const { sessionId } = await browser.send<{ sessionId: string }>("Target.attachToTarget", {
    targetId,
    flatten: true,
  });
  return async (fromId: number): Promise<Logged[] | undefined> => {
    const expression = `(${callControls})(["decisions", ${fromId}])`;
    const { result } = await browser.send<{ result: { value?: unknown } }>(
      "Runtime.evaluate",
      { expression, awaitPromise: true, returnByValue: true },
      sessionId,
    );
    return Array.isArray(result.value) ? result.value : undefined;
  };
}

async function watch(browser: Browser, extension: string, { url, print, stopped }: Session): Promise<void> {
  const { id } = await browser.send<{ id: string }>("Extensions.loadUnpacked", { path: extension });
  const read = await logReader(browser, id);
  let last = { id: 0, count: 0 };
  const printNew = async (): Promise<void> => {
    for (let misses = 0; !stopped.aborted; await delay(POLL_MS)) {
      const entries = await read(last.id).catch(() => undefined);
      for (const entry of entries ?? []) {
        repeats(entry, entry.id === last.id ? last.count : 0).forEach(print);
        last = entry;
      }
      if (entries) return;
      if (++misses > MOST_MISSES) throw new Error("The extension does not answer.");
    }
  };

  // Once the log can be read, the extension is ready for the page.
  await printNew();
  await openFirstTab(browser, url.href);
  console.error(`Opened ${url.href}. To stop, close the browser or press Ctrl+C.`);
  while (!stopped.aborted) {
    await delay(POLL_MS);
    await printNew();
    // The page that reads the log would keep a browser with no window running.
    if ((await webPages(browser)).length === 0) return;
  }
}

async function browse(session: Session): Promise<void> {
  const executable = findBrowser("chromium");
  const folder = await mkdtemp(join(tmpdir(), "cowbridge-open-"));
  try {
    const extension = join(folder, "extension");
    await writeFixedExtension({ policy: session.policy, outDir: extension, browser: "chromium" });
    const browser = startBrowser(executable, join(folder, "profile"), session.headless);
    const gone = new AbortController();
    void browser.exited.then(() => gone.abort());
    try {
      await watch(browser, extension, {
        ...session,
        stopped: AbortSignal.any([session.stopped, gone.signal]),
      });
    } catch (error) {
      // The user closed the browser, or Ctrl+C reached it first.
      if (!session.stopped.aborted && !(gone.signal.aborted && (await browser.exited))) throw error;
    } finally {
      await browser.close();
    }
  } finally {
    await rm(folder, { recursive: true, force: true, maxRetries: 5 });
  }
}

/** The path arrives with a page's control characters escaped, so it cannot steer the terminal. */
const line = ({ origin, path, action, allowed, reason }: Decision): string =>
  `${allowed ? "allowed" : "denied "}  ${origin}  ${action} ${path}  (${reason})`;

export const open: Command = {
  summary: "Start a browser fixed to one policy and print its decisions, or record a policy",
  help: `Usage: cowbridge open URL --policy FILE [--headless] [--json]
       cowbridge open URL --record FILE [--policy FILE] [--headless] [--json]

Starts Chromium with a new profile and the extension fixed to the policy, opens
URL, and prints decisions as they happen, until the browser closes or Ctrl+C.

Options:
  --policy FILE   The policy, or - for standard input
  --record FILE   Let that site use all of chrome.* that is not dangerous, and
                  write the narrowest policy that covers what it tried.
                  Dangerous paths become comments, for you to decide.
  --headless      Show no window. This is the default where there is no display.
  --json          Print each decision as one line of JSON

Exit code: 0 stopped, 1 the policy is invalid, 2 any other error.`,

  async run(argv) {
    const options = {
      policy: { type: "string" },
      record: { type: "string" },
      headless: { type: "boolean" },
      json: { type: "boolean" },
    } as const;
    const { flags, operands } = readArguments(argv, options, ["URL"]);
    const url = readUrl(operands[0]);
    const given =
      flags.record === undefined || flags.policy !== undefined
        ? await policyFromFlag(flags.policy)
        : undefined;
    const recording =
      flags.record === undefined ? undefined : startRecording(flags.record, url.origin, given);
    const policy = recording?.policy ?? given!;
    if (!compilePolicy(policy).names({ origin: url.origin, framed: false }))
      console.error(`warning: no rule names ${url.origin}, so to that site the extension looks absent`);
    const noDisplay = hasNoDisplay();
    if (noDisplay && !flags.headless) console.error("There is no display, so the browser shows no window.");

    const stop = new AbortController();
    const abort = (): void => stop.abort();
    for (const signal of SIGNALS) process.once(signal, abort);
    // Nobody is reading any more, as after `| head`.
    process.stdout.once("error", abort);
    const print = (decision: Decision): void => {
      // First, so that whoever reads a decision finds it in the file.
      recording?.add(decision);
      console.log(flags.json ? JSON.stringify(decision) : line(decision));
    };
    try {
      await browse({ url, policy, headless: flags.headless || noDisplay, print, stopped: stop.signal });
    } catch (error) {
      throw error instanceof Failure ? error : new Failure((error as Error).message, { code: "BROWSER" });
    }
    if (recording) console.error(recording.summary());
    return 0;
  },
};
