// In Firefox a content script cannot construct a stream: the class is the page's, and may not read the script's source.
import { noop } from "./builtins.js";
import { BridgeError } from "./errors.js";
import { iteratorOf, type StreamMakers, streamMakers } from "./streams.js";

const STAND_INS: StreamMakers = {
  readable({ cancel }, pull) {
    const iterator = iteratorOf(pull);
    return { ...iterator, cancel, getReader: () => ({ read: iterator.next, cancel, releaseLock: noop }) };
  },
  // The sink's methods are a writer's. The host keeps their order.
  writable: (sink) => ({ ...sink, getWriter: () => ({ ...sink, releaseLock: noop }) }),
  body(stream) {
    stream.cancel().catch(noop);
    throw new BridgeError(
      "NOT_CLONEABLE",
      "A Response's body cannot cross to a content script in Firefox: send a Blob",
    );
  },
};

/** For code that may run in a content script. A page has no need of it, and so does not carry it. */
export function standInForStreams(): void {
  // Only there is a global that has a window not that window.
  if (globalThis.window !== undefined && (globalThis as unknown) !== globalThis.window)
    Object.assign(streamMakers, STAND_INS);
}
