// Makes the values of fetch, forms and canvas. Their constructors read whatever they are given, so a page
// must not get a privileged object into one: each part is a literal, or a copy that has just arrived.
import {
  create,
  define,
  each,
  hasOwn,
  isArray,
  isObject,
  type Pristine,
  SafeMap,
  SafeWeakMap,
} from "./builtins.js";
import { malformed } from "./errors.js";
import {
  bodies,
  IMAGE_FIELDS,
  onForm,
  onHeaders,
  onParams,
  onResponse,
  REQUEST_FIELDS,
  RESPONSE_FIELDS,
} from "./web-encode.js";

type Node = readonly unknown[];
type Read = (node: unknown) => unknown;
type Fields = Record<string, unknown>;

const { FormData, Headers, ImageData, Request, Response, URL, URLSearchParams } = globalThis;
const { isView } = ArrayBuffer;
// Absent in some simulated DOMs.
const errorResponse = Response?.error;

const copies = new SafeWeakMap<object, true>();

/** Notes a Blob that the decoder made. */
export function markCopy<Value extends object>(value: Value): Value {
  copies.set(value, true);
  return value;
}

const literal = (node: unknown): string => (typeof node === "string" ? node : malformed());

const blobOf = (value: unknown): object => (copies.has(value as object) ? (value as object) : malformed());

/** Reads a part that must have this tag, which makes a new value. */
const readTagged = (node: unknown, tag: string, read: Read): unknown =>
  isArray(node) && node[0] === tag ? read(node) : malformed();

function fieldsOf(node: unknown, names: readonly string[]): Fields {
  if (!isObject(node)) malformed();
  const fields = create(null) as Fields;
  each(names, (name) => {
    if (hasOwn(node, name)) fields[name] = isObject(node[name as never]) ? malformed() : node[name as never];
  });
  return fields;
}

function append<List>(list: List, on: Pristine, node: Node, start: number, readItem: Read = literal): List {
  for (let at = start; at < node.length; at += 2)
    on(list, "append", literal(node[at]), readItem(node[at + 1]));
  return list;
}

function makeImage(node: Node, read: Read): object {
  const settings = fieldsOf(node[1], IMAGE_FIELDS);
  // A `ref` is to a copy too: the pixels may also lie elsewhere in the value.
  const pixels =
    isArray(node[2]) && node[2][0] === "ref" ? read(node[2]) : readTagged(node[2], "bytes", read);
  if (!isView(pixels)) malformed();
  return new ImageData(
    pixels as ImageDataArray,
    settings.width as number,
    settings.height as number,
    settings,
  );
}

function makeRequest(node: Node, read: Read): object {
  const init = fieldsOf(node[1], REQUEST_FIELDS);
  if (node[2] !== null) init.signal = readTagged(node[2], "signal", read);
  const body = read(node[3]);
  init.body = body === null ? null : blobOf(body);
  init.headers = append(new Headers(), onHeaders, node, 4);
  // Only the browser may make one that navigates. This is what its own copy would have.
  if (init.mode === "navigate") init.mode = "same-origin";
  // A relative address would lead into the side that reads it.
  const request = new Request(new URL(literal(init.url ?? "about:blank")), init);
  bodies.set(request, init.body as Blob | null);
  return request;
}

/** No constructor sets a Response's `url`, `redirected` or `type`, so the copy and its clones have their own. */
function withFields(response: Response, fields: Fields): Response {
  each(RESPONSE_FIELDS, (name) => {
    if (onResponse<unknown>(response, name) !== fields[name]) define(response, name, fields[name], false);
  });
  define(response, "clone", () => withFields(onResponse(response, "clone"), fields), false);
  return response;
}

function makeResponse(node: Node, read: Read): object {
  const fields = fieldsOf(node[1], RESPONSE_FIELDS);
  const body = node[2] === null ? null : (readTagged(node[2], "stream", read) as ReadableStream);
  const { status, statusText } = fields;
  // An opaque response, or a network error.
  if (status === 0) return withFields(errorResponse(), fields);
  const headers = append(new Headers(), onHeaders, node, 3);
  // A server may send what the constructor refuses: a status over 599, or an empty body with 204.
  const isUsual = typeof status === "number" && status >= 200 && status < 600;
  const isEmpty = status === 204 || status === 205 || status === 304;
  const init = { __proto__: null, status: isUsual ? status : 500, statusText, headers } as ResponseInit;
  return withFields(new Response(isEmpty ? null : body, init), fields);
}

/** By tag. `read` decodes a part. */
export const webMakers = new SafeMap<unknown, (node: Node, read: Read) => object>();
webMakers.set("headers", (node) => append(new Headers(), onHeaders, node, 1));
webMakers.set("params", (node) => append(new URLSearchParams(), onParams, node, 1));
webMakers.set("form", (node, read) =>
  append(new FormData(), onForm, node, 1, (item) => (isObject(item) ? blobOf(read(item)) : literal(item))),
);
webMakers.set("image", makeImage);
webMakers.set("request", makeRequest);
webMakers.set("response", makeResponse);
