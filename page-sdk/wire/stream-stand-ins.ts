// In Firefox a content script cannot construct a stream: the class is the page's, and may not read the script's source.
import { noop } from "./builtins.js";

/** Only there is a global that has a window not that window. */
export const lacksStreams = globalThis.window !== undefined && (globalThis as unknown) !== globalThis.window;

/** Adds a reader to an iterator. `cancel` takes the reason. */
export function readableStandIn(iterator: { next(): unknown }, cancel: (reason: unknown) => unknown): object {
  return { ...iterator, cancel, getReader: () => ({ read: iterator.next, cancel, releaseLock: noop }) };
}

/** The sink's methods are a writer's. The host keeps their order. */
export function writableStandIn(sink: object): object {
  return { ...sink, getWriter: () => ({ ...sink, releaseLock: noop }) };
}
