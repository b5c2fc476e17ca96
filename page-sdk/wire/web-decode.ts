// Makes the values of fetch, forms and canvas.
import { define, each, type Pristine, SafeMap } from "./builtins.js";
import { streamMakers } from "./streams.js";
import { web } from "./web-classes.js";
import { bodies, onForm, onHeaders, onParams, onResponse, RESPONSE_FIELDS } from "./web-encode.js";

type Node = readonly unknown[];
type Read = (node: unknown) => unknown;
type Fields = Record<string, unknown>;

/** With no prototype, so that a constructor finds no option there. */
const fieldsOf = (node: Node): Fields => ({ __proto__: null, ...(node[1] as object) });

function append<List>(list: List, on: Pristine, node: Node, start: number, read: Read): List {
  for (let at = start; at < node.length; at += 2) on(list, "append", node[at], read(node[at + 1]));
  return list;
}

function makeImage(node: Node, read: Read): object {
  const settings = fieldsOf(node);
  const { width, height } = settings as { width: number; height: number };
  return new web.ImageData(read(node[2]) as ImageDataArray, width, height, settings);
}

function makeRequest(node: Node, read: Read): object {
  const init = fieldsOf(node);
  init.signal = read(node[2]);
  init.body = read(node[3]);
  init.headers = append(new web.Headers(), onHeaders, node, 4, read);
  // Only the browser may make one that navigates. This is what its own copy would have.
  if (init.mode === "navigate") init.mode = "same-origin";
  // A relative address would lead into the side that reads it. A rule may have hidden the address.
  const request = new web.Request(new web.URL((init.url ?? "about:blank") as string), init);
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
  const fields = fieldsOf(node);
  const stream = read(node[2]) as ReadableStream | null;
  const body = stream && streamMakers.body(stream);
  const { status, statusText } = fields as { status: number; statusText: string };
  // An opaque response, or a network error.
  if (status === 0) return withFields(web.Response.error(), fields);
  const headers = append(new web.Headers(), onHeaders, node, 3, read);
  // A server may send what the constructor refuses: a status over 599, or an empty body with 204.
  const isEmpty = status === 204 || status === 205 || status === 304;
  const init = { __proto__: null, status: status < 600 ? status : 500, statusText, headers };
  return withFields(new web.Response(isEmpty ? null : body, init), fields);
}

/** By tag. `read` decodes a part. */
export const webMakers = new SafeMap<unknown, (node: Node, read: Read) => object>();
webMakers.set("headers", (node, read) => append(new web.Headers(), onHeaders, node, 1, read));
webMakers.set("params", (node, read) => append(new web.URLSearchParams(), onParams, node, 1, read));
webMakers.set("form", (node, read) => append(new web.FormData(), onForm, node, 1, read));
webMakers.set("image", makeImage);
webMakers.set("request", makeRequest);
webMakers.set("response", makeResponse);
