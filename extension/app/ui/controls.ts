// A page's line to the background.
import { type Remote, wrap } from "comlink";
import { useEffect, useState } from "preact/hooks";
import browser from "webextension-polyfill";
import type { Controls } from "../background/controls.js";
import { CONTROL_PORT, endpointOf, type Notice } from "../messages.js";

const RETRY_MS = 250;

const watchers = new Set<(changed?: Notice["changed"]) => void>();
let line: { remote: Remote<Controls>; pending: Set<(error: Error) => void> } | undefined;

function connect(): NonNullable<typeof line> {
  const port = browser.runtime.connect({ name: CONTROL_PORT });
  const pending = new Set<(error: Error) => void>();
  port.onMessage.addListener((message) => {
    const { changed } = message as Partial<Notice>;
    if (changed) for (const watcher of watchers) watcher(changed);
  });
  port.onDisconnect.addListener(() => {
    // Reading it marks it as checked.
    void browser.runtime.lastError;
    line = undefined;
    // Comlink would wait for ever.
    for (const reject of pending)
      reject(new Error("The extension restarted. Check the result, and try again."));
    setTimeout(() => watchers.forEach((watcher) => watcher()), RETRY_MS);
  });
  return { remote: wrap<Controls>(endpointOf(port)), pending };
}

export function call<Name extends keyof Controls>(
  name: Name,
  ...args: Parameters<Controls[Name]>
): Promise<Awaited<ReturnType<Controls[Name]>>> {
  const { remote, pending } = (line ??= connect());
  return new Promise((resolve, reject) => {
    pending.add(reject);
    (remote[name] as unknown as (...args: unknown[]) => Promise<never>)(...args)
      .then(resolve, reject)
      .finally(() => pending.delete(reject));
  });
}

/** The latest result of `load`, which runs again when `topic` or an input changes, or the background restarts. */
export function useLive<Value>(
  topic: Notice["changed"],
  load: () => Promise<Value>,
  inputs: readonly unknown[] = [],
): Value | undefined {
  const [value, setValue] = useState<Value>();
  useEffect(() => {
    let latest = 0;
    const watcher = (changed = topic): void => {
      if (changed !== topic) return;
      const turn = ++latest;
      // A call fails when the background stops, and then this runs again.
      load().then((loaded) => turn === latest && setValue(loaded), console.warn);
    };
    watchers.add(watcher);
    watcher();
    return () => {
      latest++;
      watchers.delete(watcher);
    };
  }, [topic, ...inputs]);
  return value;
}

export type Attempt = (task: Promise<unknown>) => void;

/** Gives the message of the last task, if it failed, and the function that follows a task. */
export function useAttempt(): [failure: string, attempt: Attempt] {
  const [failure, setFailure] = useState("");
  return [
    failure,
    (task) =>
      void task.then(
        () => setFailure(""),
        (error: Error) => setFailure(error.message),
      ),
  ];
}
