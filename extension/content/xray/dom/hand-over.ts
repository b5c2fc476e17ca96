// What the content script makes with a DOM class is the page's in Firefox. Chromium cannot share it, so the page
// gets a copy, and the original becomes the Xray of that copy: later changes on either side show on both.
import { BridgeError } from "../../../../page-sdk/wire/errors.js";
import { PageValue, wrappedValues } from "../../local/page-value.js";
import { PLAIN } from "../../local/passage.js";
import { gecko } from "../../local/platform.js";
import type { XrayView } from "../contract.js";
import { domClassOf } from "./interfaces.js";
import { constructInPage, runOriginal } from "./originals.js";

/** The browser clones these between worlds. Those of the first list never change, and so can stay as they are. */
const FIXED = /^(Blob|File|CryptoKey|DOM(Rect|Point|Matrix)ReadOnly)$/;
const CHANGEABLE = /^(ImageData|DOM(Rect|Point|Matrix|Quad))$/;
const REBUILT =
  /^(URL|URLSearchParams|Headers|FormData|Request|Response|ReadableStream|DOMException|(Static)?Range)$/;

export const isCloneable = (className: string): boolean =>
  FIXED.test(className) || CHANGEABLE.test(className);

const canHandOver = (className: string): boolean => isCloneable(className) || REBUILT.test(className);

export const REQUEST_OPTIONS =
  "method mode credentials cache redirect referrer referrerPolicy integrity keepalive signal".split(" ");

/** A request's body as it was given. Read back it is a stream, which only HTTP/2 can send. */
export const givenBodies = new WeakMap<object, unknown>();

const copies = new WeakMap<object, PageValue>();

/** What no constructor can set, for the Xray of a response that was handed over. */
const RESPONSE_FIELDS = ["url", "redirected", "type"] as const;

function sourceOf(view: XrayView, stream: ReadableStream<unknown>): object {
  const reader = stream.getReader();
  const { agent } = view;
  const toPage = (chunk: unknown): unknown =>
    agent.ask("echo", (draft) => [
      draft.value(chunk, { ...view.exportsTo(agent), copies: ArrayBuffer.isView(chunk) }),
    ]);
  return {
    async pull(given: object): Promise<void> {
      const controller = view.unwaive(given) as ReadableStreamDefaultController;
      const { done, value } = await reader.read();
      if (done) controller.close();
      else controller.enqueue(toPage(value));
    },
    cancel: (reason: unknown) => reader.cancel(reason),
  };
}

function requestOptions(request: Request): object {
  if (request.body && !givenBodies.has(request))
    throw new BridgeError(
      "NOT_CLONEABLE",
      "The page cannot be given a Request whose body is a stream. Write new window.wrappedJSObject.Request(…)",
    );
  const options = Object.fromEntries(REQUEST_OPTIONS.map((key) => [key, request[key as never]]));
  const body = request.body && givenBodies.get(request);
  // A form gets a new boundary.
  const headers = [...request.headers].filter(
    ([name]) => name !== "content-type" || !(body instanceof FormData),
  );
  return { ...options, headers, body };
}

function rebuild(view: XrayView, value: object, className: string): PageValue {
  const { agent } = view;
  const passage = { ...view.exportsTo(agent), copies: true };
  const make = (...args: unknown[]): PageValue => constructInPage(agent, className, args, passage);
  if (value instanceof Headers) return make([...value]);
  if (value instanceof ReadableStream) return make(sourceOf(view, value), { highWaterMark: 0 });
  if (value instanceof Request) return make(value.url, requestOptions(value));
  // A clone would have the content script's stack.
  if (value instanceof DOMException) return make(value.message, value.name);
  if (value instanceof StaticRange) {
    const { startContainer, startOffset, endContainer, endOffset } = value;
    return make({ startContainer, startOffset, endContainer, endOffset });
  }
  if (value instanceof Range) {
    const page = make();
    const range = view.wrapperFor(page, false).proxy as Range;
    range.setStart(value.startContainer, value.startOffset);
    range.setEnd(value.endContainer, value.endOffset);
    return page;
  }
  if (value instanceof FormData) {
    const form = make();
    for (const [name, item] of value) (view.wrapperFor(form, false).proxy as FormData).append(name, item);
    return form;
  }
  if (!(value instanceof Response)) return make(String(value));
  const { body, bodyUsed, status, statusText, headers } = value;
  if (bodyUsed || status === 0)
    throw new BridgeError(
      "NOT_CLONEABLE",
      "The page cannot be given a Response that is used or opaque. Pass a clone(), or call window.wrappedJSObject.fetch",
    );
  const response = make(body, { status, statusText, headers: [...headers] });
  for (const key of value.url ? RESPONSE_FIELDS : []) {
    const field = { value: value[key], configurable: true };
    agent.ask("defineProperty", (draft) => [
      draft.value(response, PLAIN),
      draft.value(key, PLAIN),
      draft.record(field, PLAIN),
    ]);
    Reflect.defineProperty(value, key, field);
  }
  return response;
}

/** By class: the part that the script may have saved, which must follow its owner. */
const PARTS: Readonly<Record<string, string>> = {
  URL: "searchParams",
  Request: "headers",
  Response: "headers",
};

function becomeXray(view: XrayView, value: object, page: PageValue, className: string): void {
  const key = PARTS[className];
  const part = key && (value[key as never] as object);
  const pagePart = part && runOriginal(page, { className, key, part: "get" });
  if (pagePart instanceof PageValue) standFor(view, part as object, pagePart, domClassOf(part as object)!);
  const xray = view.wrapperFor(page, false);
  wrappedValues.set(value, xray);
  Reflect.setPrototypeOf(value, view.prototypes.of(className));
  // Chromium keeps the pixels on the instance.
  if (className === "ImageData") Reflect.deleteProperty(value, "data");
}

/** From now on the script is given `value` for `page`. */
function standFor(view: XrayView, value: object, page: PageValue, className: string): void {
  if (FIXED.test(className)) copies.set(value, page);
  else becomeXray(view, value, page, className);
  page.wrappers.set(view.life, Object.assign(page.wrappers.get(view.life) ?? {}, { handedOver: value }));
}

/** Undefined for a class that cannot be copied. */
export function handOver(view: XrayView, value: object): PageValue | undefined {
  const className = domClassOf(value);
  if (gecko || !className || !canHandOver(className)) return undefined;
  const known = copies.get(value);
  if (known) return known;
  const page = REBUILT.test(className)
    ? rebuild(view, value, className)
    : view.agent.ask("echo", (draft) => [draft.cloned(value)]);
  if (!(page instanceof PageValue)) return undefined;
  standFor(view, value, page, className);
  return page;
}
