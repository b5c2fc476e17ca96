// Lets a program that drives the browser do what the extension's own pages do, from inside one.
import type { Decision } from "../../extension/membrane/membrane.js";

/** The lightest of the pages that may use the port. */
export const CONTROLS_PAGE = "extension/app/popup/index.html";

/** An entry of the decision log. */
export interface Logged extends Decision {
  readonly id: number;
  readonly count: number;
}

/** One Comlink call on the pages' port. It runs in the browser, so it can refer to nothing out here. */
export function callControls([name, ...args]: readonly unknown[]): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const port = chrome.runtime.connect({ name: "cowbridge-controls" });
    port.onMessage.addListener((reply: { id?: string; type?: string; value?: { value?: Error } }) => {
      if (reply.id === undefined) return;
      port.disconnect();
      if (reply.type === "RAW") resolve(reply.value);
      else reject(new Error(reply.value?.value?.message));
    });
    port.onDisconnect.addListener(() => {
      // Reading it marks it as checked.
      void chrome.runtime.lastError;
      reject(new Error("The extension closed the port."));
    });
    const argumentList = args.map((value) => ({ type: "RAW", value }));
    port.postMessage({ id: "call", type: "APPLY", path: [name], argumentList });
  });
}

/** The log counts repeats. This gives each of them, but for the first `skipped`. */
export function repeats({ origin, path, action, allowed, reason, count }: Logged, skipped = 0): Decision[] {
  return Array.from({ length: count - skipped }, () => ({ origin, path, action, allowed, reason }));
}
