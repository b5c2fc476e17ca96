import { readFileSync } from "node:fs";
import type { Browser } from "puppeteer-core";
import type { RemoteValue } from "../../scripts/browsers/chromium/evaluate.js";
import { toSource } from "../../scripts/browsers/chromium/source.js";

export interface BrowsingContext {
  context: string;
  url: string;
  children: BrowsingContext[] | null;
}

interface Events {
  "log.entryAdded": { method?: string; text: string | null; timestamp: number; source: { context?: string } };
  "browsingContext.navigationStarted": unknown;
  "browsingContext.contextCreated": { context: string; parent: string | null };
}

interface Connection {
  send(method: string, params: object): Promise<{ result: unknown }>;
  on<Name extends keyof Events>(event: Name, listener: (params: Events[Name]) => void): void;
}

/** WebDriver BiDi, without Puppeteer's page model, which loses track of extension pages and cached ones. */
export interface Remote {
  send<Result>(method: string, params: object): Promise<Result>;
  on: Connection["on"];
  tree(params?: object): Promise<BrowsingContext[]>;
  run(context: string, expression: string): Promise<RemoteValue>;
  /** Runs an expression with system rights, in the browser's own window. */
  runInBrowser(expression: string): Promise<RemoteValue>;
  /** Calls a function of firefox-parent.js. */
  call(name: string, ...args: unknown[]): Promise<RemoteValue>;
}

export async function connectRemote(browser: Browser): Promise<Remote> {
  const { connection } = browser as unknown as { connection: Connection };
  const send = async <Result>(method: string, params: object): Promise<Result> =>
    (await connection.send(method, params)).result as Result;
  const tree: Remote["tree"] = async (params = {}) =>
    (await send<{ contexts: BrowsingContext[] }>("browsingContext.getTree", params)).contexts;
  const run: Remote["run"] = async (context, expression) => {
    const { result, exceptionDetails } = await send<{
      result: RemoteValue;
      exceptionDetails?: { text: string };
    }>("script.evaluate", { expression, target: { context }, awaitPromise: true });
    if (exceptionDetails) throw new Error(exceptionDetails.text);
    return result;
  };

  const [window] = await tree({ "moz:scope": "chrome" });
  const runInBrowser: Remote["runInBrowser"] = (expression) => run(window!.context, expression);
  const read = (name: string): string => readFileSync(new URL(name, import.meta.url), "utf8");
  await runInBrowser(`${read("firefox-parent.js")}; startHarness(${toSource(read("firefox-child.js"))})`);
  return {
    send,
    on: (event, listener) => connection.on(event, listener),
    tree,
    run,
    runInBrowser,
    call: (name, ...args) => runInBrowser(`harness.${name}(...${toSource(args)})`),
  };
}
