// This world's own value for an Xray or a waiver, since the browser's functions cannot look behind a proxy.
import { TYPED_ARRAYS } from "../../../../page-sdk/agent/classes.js";
import { isObject } from "../../../../page-sdk/wire/builtins.js";
import { PageValue, wrappedValues } from "../../local/page-value.js";
import { gecko, geckoXray } from "../../local/platform.js";
import { classify, declaredTagOf, OPAQUE } from "../classify.js";
import { type Wrapped, wrapperOf } from "../contract.js";
import { REQUEST_OPTIONS } from "../dom/hand-over.js";
import { domPrototype } from "../dom/interfaces.js";
import { findOwnTwin } from "../dom/twin.js";
import { structuredCopy } from "../helpers/clone-out.js";

export const isBytes = (kind: string): boolean =>
  kind === "ArrayBuffer" || kind === "DataView" || TYPED_ARRAYS.includes(kind);

export const isRecord = (kind: string): boolean =>
  kind === "Object" || kind === "Array" || kind === "Arguments";

/** Requests whose body is read from the page as a stream. `fetch` waits for all of it. */
export const streamedRequests = new WeakSet<object>();

/** A clone of a view has its whole buffer, which may be all the memory of a WebAssembly module. */
const SPARE_BYTES = 65_536;

function copyBytes(xray: Wrapped, kind: string): object | undefined {
  const { page } = xray;
  if (!TYPED_ARRAYS.includes(kind)) return structuredCopy(page);
  const { buffer, byteLength } = xray.proxy as Uint8Array;
  if (buffer.byteLength <= byteLength + SPARE_BYTES) return structuredCopy(page);
  const part = page.link.native("Uint8Array", page, "slice");
  return part instanceof PageValue ? structuredCopy(part) : undefined;
}

function copyStream(stream: ReadableStream<unknown>): ReadableStream {
  let reader: ReadableStreamDefaultReader<unknown> | undefined;
  const source: UnderlyingDefaultSource = {
    async pull(controller) {
      const { done, value } = await (reader ??= stream.getReader()).read();
      if (done) controller.close();
      else controller.enqueue(localize(value));
    },
    cancel: () => (reader ?? stream).cancel(),
  };
  return new ReadableStream(source, { highWaterMark: 0 });
}

function copyRequest(request: Request): Request {
  const fields = Object.fromEntries(REQUEST_OPTIONS.map((key) => [key, request[key as never]]));
  const body = request.body && copyStream(request.body);
  const options = { ...fields, headers: [...request.headers], body, duplex: "half" };
  // A stream cannot outlive its page.
  const copy = new Request(request.url, body ? { ...options, keepalive: false } : options);
  if (body) streamedRequests.add(copy);
  return copy;
}

function copyForm(form: FormData): FormData {
  const copy = new FormData();
  for (const [name, item] of form) copy.append(name, localize(item) as string);
  return copy;
}

/** For the DOM classes that the browser cannot clone. Each takes an Xray. */
const BUILDERS: Readonly<Record<string, (xray: never) => object>> = {
  URL: (url: URL) => new URL(url.href),
  URLSearchParams: (params: URLSearchParams) => new URLSearchParams(params.toString()),
  Headers: (headers: Headers) => new Headers([...headers]),
  FormData: copyForm,
  ReadableStream: copyStream,
  Request: copyRequest,
  Response: ({ body, status, statusText, headers }: Response) =>
    new Response(body && copyStream(body), { status, statusText, headers: [...headers] }),
};

/** The classes of `Intl` and `WebAssembly` have no Xray. */
function localizeOpaque({ page, view }: Wrapped): object | undefined {
  const tag = declaredTagOf(page);
  if (tag === "Intl.Locale") return new Intl.Locale(String(view.wrapperFor(page, true).proxy));
  if (typeof tag !== "string" || !tag.startsWith("WebAssembly.")) return undefined;
  const copy = structuredCopy(page);
  if (!copy) throw new TypeError(cannotTake(tag));
  return copy;
}

/** The node itself, a twin or a copy. A function, a record and whatever has none of these stay as they are. */
export function localize(value: unknown): unknown {
  const wrapper = wrapperOf(value);
  if (!wrapper) return value;
  const { page, view } = wrapper;
  if (typeof page.address !== "number") return page.address;
  const kind = classify(page);
  const xray = view.wrapperFor(page, false);
  if (isBytes(kind)) return copyBytes(xray, kind) ?? value;
  if (kind === "Date") return structuredCopy(page) ?? value;
  if (kind === OPAQUE) return localizeOpaque(wrapper) ?? value;
  if (!domPrototype(kind)) return value;
  if (gecko) return geckoXray(page);
  if (Object.hasOwn(BUILDERS, kind)) return BUILDERS[kind]!(xray.proxy as never);
  return findOwnTwin(page, kind) ?? structuredCopy(page) ?? value;
}

export const cannotTake = (kind: string): string =>
  `The content script's functions cannot take the page's ${kind}. Call the page's function, through wrappedJSObject`;

/** Where a function takes text too, it would quietly use "[object Path2D]". */
function requireText(kind: string): void {
  if (domPrototype(kind)?.toString === Object.prototype.toString) throw new TypeError(cannotTake(kind));
}

const lenses = new WeakMap<object, object>();

/** Shows a page's record to a browser function, which reads only the members that it knows. */
function lensOf(wrapper: Wrapped): object {
  const { proxy } = wrapper;
  let lens = lenses.get(proxy);
  if (!lens) {
    // The target has no fixed property whose value a trap would have to report.
    lens = new Proxy(Array.isArray(proxy) ? [] : {}, {
      get(_, key) {
        if (key === Symbol.toPrimitive) requireText(classify(wrapper.page));
        return key === Symbol.iterator ? iteratorOf(proxy) : forDictionary(proxy[key as never]);
      },
      has: (_, key) => key in proxy,
      ownKeys: () => Reflect.ownKeys(proxy),
      getOwnPropertyDescriptor(target, key) {
        const fields = Reflect.getOwnPropertyDescriptor(proxy, key);
        return Reflect.getOwnPropertyDescriptor(target, key) ?? (fields && { ...fields, configurable: true });
      },
    });
    lenses.set(proxy, lens);
    wrappedValues.set(lens, wrapper);
  }
  return lens;
}

function iteratorOf(record: object): unknown {
  if (!(Symbol.iterator in record)) return undefined;
  return () => Array.from(record as Iterable<unknown>, forDictionary).values();
}

/** For a function that reads its argument member by member, or as a sequence. */
export function forDictionary(value: unknown): unknown {
  const wrapper = isObject(value) && typeof value !== "function" ? wrapperOf(value) : undefined;
  if (!wrapper) return value;
  const kind = classify(wrapper.page);
  if (isRecord(kind) || kind === "Set" || kind === "Map") return lensOf(wrapper);
  const own = localize(value);
  return own === value && domPrototype(kind) ? lensOf(wrapper) : own;
}
