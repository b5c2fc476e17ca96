// Mistakes in how a background starts its hosts.
import { quote } from "../policy/problem.js";
import { isUnpacked, say, UNPACKED_PORT } from "./say.js";

/** Returns the test for whether the code that is running now has since reached an `await`, or its end. */
export function watchTurn(): () => boolean {
  let isOver = false;
  void Promise.resolve().then(() => (isOver = true));
  return () => isOver;
}

export function noteLateHost(name: string): void {
  say(
    `createHost({ name: ${quote(name)} }) ran after an await or in a callback. Once the background has stopped, a page may fail to wake it. Call it at the top level; its policy may be a promise.`,
  );
}

export function noteLateRoot(call: string): void {
  say(
    `${call} ran after an await or in a callback. That works until the background restarts: the page that wakes it will then be denied. Call it right after createHost, and await inside the object's methods.`,
  );
}

/** `names` are those of the hosts that run, in any part of the extension. */
export function noteUnknownName(asked: string, names: readonly string[]): void {
  if (names.includes(asked)) return;
  say(
    `A page, a content script or a client asks for the host ${quote(asked.slice(0, 80))}, but createHost was given ${names.map(quote).join(" and ")}. Use one name in all of them, or first open the page that creates that host.`,
  );
}

/** Answers a content script that cannot find out for itself. Returns false for any other port. */
export function answerUnpacked(port: { name: string; postMessage(message: unknown): void }): boolean {
  if (port.name !== UNPACKED_PORT) return false;
  // It fails only if the script has gone.
  isUnpacked()
    .then((is) => port.postMessage(is))
    .catch(() => {});
  return true;
}
