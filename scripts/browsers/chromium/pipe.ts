// Chromium over its DevTools pipe. A pipe, unlike a port, is closed to every other program.
import { spawn } from "node:child_process";
import { EventEmitter } from "node:events";
import type { Readable, Writable } from "node:stream";

export interface Browser {
  /** Rejects once the browser has gone. */
  send<Result>(method: string, params?: object, sessionId?: string): Promise<Result>;
  on<Params>(event: string, listener: (params: Params, sessionId?: string) => void): void;
  /** Resolves when it has gone, to whether it ended well. */
  readonly exited: Promise<boolean>;
  close(): Promise<void>;
}

interface Reply {
  id?: number;
  /** These three are an event's. */
  method?: string;
  params?: unknown;
  sessionId?: string;
  result?: unknown;
  error?: { message: string };
}

const CLOSE_MS = 5000;

export const hasNoDisplay = (): boolean =>
  process.platform === "linux" && !process.env.DISPLAY && !process.env.WAYLAND_DISPLAY;

export async function webPages(browser: Browser): Promise<{ targetId: string }[]> {
  type Target = { targetId: string; type: string; url: string };
  const { targetInfos } = await browser.send<{ targetInfos: Target[] }>("Target.getTargets");
  return targetInfos.filter(({ type, url }) => type === "page" && !url.startsWith("chrome-extension:"));
}

/** Opens an address in place of the browser's first, blank tab. */
export async function openFirstTab(browser: Browser, url: string): Promise<void> {
  const blanks = await webPages(browser);
  await browser.send("Target.createTarget", { url });
  for (const { targetId } of blanks) await browser.send("Target.closeTarget", { targetId });
}

export function startBrowser(executable: string, profile: string, headless: boolean): Browser {
  const args = [
    "--remote-debugging-pipe",
    "--enable-unsafe-extension-debugging",
    `--user-data-dir=${profile}`,
    "--no-first-run",
    "--no-default-browser-check",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--password-store=basic",
    "--use-mock-keychain",
    ...(headless ? ["--headless"] : []),
    // Chromium will not start as root with its sandbox.
    ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []),
    "about:blank",
  ];
  const child = spawn(executable, args, { stdio: ["ignore", "ignore", "pipe", "pipe", "pipe"] });
  const [, , log, input, output] = child.stdio as unknown as [null, null, Readable, Writable, Readable];
  const pending = new Map<number, (reply: Reply) => void>();
  const events = new EventEmitter();
  let lastId = 0;
  let unread = "";
  let lastWords = "";

  log.on("data", (text) => (lastWords = (lastWords + text).slice(-500)));
  // The exit reports what a broken pipe would.
  for (const pipe of [input, output]) pipe.on("error", () => {});
  output.setEncoding("utf8").on("data", (text: string) => {
    const messages = (unread + text).split("\0");
    unread = messages.pop()!;
    for (const reply of messages.map((message) => JSON.parse(message) as Reply)) {
      if (reply.method) events.emit(reply.method, reply.params, reply.sessionId);
      else pending.get(reply.id!)?.(reply);
    }
  });
  let ending: Reply | undefined;
  const exited = new Promise<boolean>((resolve) => {
    child.on("error", (error) => ((lastWords = error.message), resolve(false)));
    child.on("exit", (code) => resolve(code === 0));
  }).then((well) => {
    ending = { error: { message: `The browser exited. ${lastWords.trim().split("\n").at(-1)}` } };
    for (const settle of pending.values()) settle(ending);
    return well;
  });

  const send: Browser["send"] = (method, params, sessionId) =>
    new Promise((resolve, reject) => {
      const id = ++lastId;
      const settle = ({ result, error }: Reply): void => {
        pending.delete(id);
        if (error) reject(new Error(error.message));
        else resolve(result as never);
      };
      if (ending) return settle(ending);
      pending.set(id, settle);
      input.write(`${JSON.stringify({ id, method, params, sessionId })}\0`);
    });

  return {
    send,
    on: (event, listener) => void events.on(event, listener),
    exited,
    async close() {
      const timer = setTimeout(() => child.kill("SIGKILL"), CLOSE_MS);
      send("Browser.close").catch(() => {});
      await exited;
      clearTimeout(timer);
      for (const pipe of [log, input, output]) pipe.destroy();
    },
  };
}
