// The classes that the agent keeps as they were before the page's first script.
import { VERSION } from "../wire/messages.js";

export const ERRORS =
  "EvalError RangeError ReferenceError SyntaxError TypeError URIError AggregateError".split(" ");

export const TYPED_ARRAYS = (
  "Int8Array Uint8Array Uint8ClampedArray Int16Array Uint16Array Int32Array Uint32Array " +
  "Float16Array Float32Array Float64Array BigInt64Array BigUint64Array"
).split(" ");

/** An Xray of the window shows the page's own constructors of these. */
export const STANDARD_CLASSES = [
  ..."Object Array Function Error Date RegExp Map Set WeakMap WeakSet Promise ArrayBuffer DataView".split(
    " ",
  ),
  ...ERRORS,
  ...TYPED_ARRAYS,
];

/** The window that `installGlobals` gives shows the page's own of these too. Their results are the page's. */
export const PAGE_FUNCTIONS = ["Proxy", "eval", "fetch", "structuredClone"];

/** The agent keeps these DOM classes from the start. Keeping all would slow each page, so the rest are found when needed. */
export const KEPT_DOM_CLASSES = (
  "AbortController AbortSignal Blob CustomEvent DOMException DOMRect ErrorEvent Event File FormData Headers KeyboardEvent MessageEvent " +
  "MouseEvent Request Response URL URLSearchParams"
).split(" ");

/** Chromium gives an event of these classes only to the world that made it. */
export const isReportClass = (name: string): boolean =>
  name === "ErrorEvent" || name === "PromiseRejectionEvent";

/** The agent offers a channel under this name, at its start and when a content script calls. */
export const offerEvent = (name: string): string => `cowbridge/${VERSION}/${name}/agent`;
export const callEvent = (name: string): string => `cowbridge/${VERSION}/${name}/content`;
