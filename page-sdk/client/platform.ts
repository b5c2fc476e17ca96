// Timers, events and the console, as they were at load. It loads in a worker and in Node too.
import { noop, pristine, SafeMap } from "../wire/builtins.js";

type Listener = (event: Event) => void;

export const onTarget = pristine("EventTarget");

const { document, MutationObserver, window } = globalThis;

/**
 * The name of the browser's own function, which zone.js keeps when it puts its own in that place. Angular
 * checks its views after each timer and event that zone.js sees, and is not stable while a timer waits.
 */
function unzoned<Name extends string>(name: Name): Name {
  const kept = `__zone_symbol__${name}`;
  return kept in globalThis ? (kept as Name) : name;
}

const setTimeout = globalThis[unzoned("setTimeout")];
const clearTimeout = globalThis[unzoned("clearTimeout")];
const ADD = unzoned("addEventListener");
const REMOVE = unzoned("removeEventListener");

/** Returns the function that cancels. */
export function later(task: () => void, milliseconds: number): () => void {
  // A longer delay overflows and fires at once.
  if (milliseconds >= 2 ** 31) return noop;
  const timer = setTimeout(task, milliseconds);
  return () => clearTimeout(timer);
}

/** Returns the function that stops listening. */
export function listen(target: object, type: string, listener: Listener): () => void {
  onTarget(target, ADD, type, listener, true);
  return () => onTarget(target, REMOVE, type, listener, true);
}

/** For each listener of the window, the function that adds it again. */
const renewals = new SafeMap<() => void, true>();

// `document.open()` drops the window's listeners. It also empties the document, and keeps its observers.
if (document && MutationObserver) {
  new MutationObserver(() => renewals.forEach((_, renew) => renew())).observe(document, { childList: true });
}

/** As `listen`, but it outlasts `document.open()`, and does nothing where there is no window. */
export function listenToWindow(type: string, listener: Listener): () => void {
  if (!window) return noop;
  const stop = listen(window, type, listener);
  // Adding a listener that is still there does nothing, so it keeps its place.
  const renew = (): void => void listen(window, type, listener);
  renewals.set(renew, true);
  return () => {
    renewals.delete(renew);
    stop();
  };
}

const warned = new SafeMap<unknown, true>();

/** Once for the document, however many bridges or restarts there are. */
export function warn(text: unknown): void {
  if (!warned.has(text)) console.warn("%s", text);
  warned.set(text, true);
}
