// Chromium over its DevTools pipe. A pipe, unlike a port, is closed to every other program.
import { spawn } from "node:child_process";
import type { Readable, Writable } from "node:stream";

export interface Browser {
  /** Rejects once the browser has gone. */
  send<Result>(method: string, params?: object, sessionId?: string): Promise<Result>;
  /** Resolves when it has gone, to whether it ended well. */
  readonly exited: Promise<boolean>;
  close(): Promise<void>;
}

interface Reply {
  id?: number;
  result?: unknown;
  error?: { message: string };
}

const CLOSE_MS = 5000;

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
  let lastId = 0;
  let unread = "";
  let lastWords = "";

  log.on("data", (text) => (lastWords = (lastWords + text).slice(-500)));
  // The exit reports what a broken pipe would.
  for (const pipe of [input, output]) pipe.on("error", () => {});
  output.setEncoding("utf8").on("data", (text: string) => {
    const messages = (unread + text).split("\0");
    unread = messages.pop()!;
    for (const reply of messages.map((message) => JSON.parse(message) as Reply))
      pending.get(reply.id!)?.(reply);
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
