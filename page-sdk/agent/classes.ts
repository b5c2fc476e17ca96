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

/**
 * DOM classes that have an Xray, each with a harmless member that throws for any other object.
 * Nodes and other event targets need none. Keeping every interface would slow each page's start.
 */
export const DOM_CLASSES: Readonly<Record<string, string>> = {
  Blob: "size",
  CustomEvent: "detail",
  DOMException: "code",
  DOMRect: "x",
  ErrorEvent: "message",
  Event: "type",
  File: "name",
  FormData: "has",
  Headers: "has",
  KeyboardEvent: "key",
  MessageEvent: "origin",
  MouseEvent: "button",
  Request: "url",
  Response: "status",
  URL: "href",
  URLSearchParams: "has",
};

/** The agent offers a channel under this name, at its start and when a content script calls. */
export const offerEvent = (name: string): string => `cowbridge/${VERSION}/${name}/agent`;
export const callEvent = (name: string): string => `cowbridge/${VERSION}/${name}/content`;
