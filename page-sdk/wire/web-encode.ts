// Writes the values of fetch, forms and canvas. A peer of revision 0 knows none of their tags.
import { attempt, each, hasOwn, noop, type Pristine, SafeWeakMap, stringify } from "./builtins.js";
import { BridgeError } from "./errors.js";
import { pristineWeb } from "./web-classes.js";

/** What the encoder lends. Each key is one step below the value that is being written. */
export interface Writer {
  /** Whether the rules leave out `key`, or with `inner` that key of it. */
  hides(key: string, inner?: string): boolean;
  write(key: string, value: unknown): string;
  /** The text of a signal, or "null" on a side whose signals do not cross. */
  writeSignal(signal: AbortSignal): string;
  writeBody(body: unknown): string;
  refuse(what: string): never;
}

export const onHeaders = pristineWeb("Headers");
export const onParams = pristineWeb("URLSearchParams");
export const onForm = pristineWeb("FormData");
export const onResponse = pristineWeb("Response");
const onRequest = pristineWeb("Request");
const onImage = pristineWeb("ImageData");
const onBlob = pristineWeb("Blob");

export const REQUEST_FIELDS =
  "url method mode credentials cache redirect referrer referrerPolicy integrity keepalive".split(" ");
export const RESPONSE_FIELDS = "status statusText ok url redirected type".split(" ");
export const IMAGE_FIELDS = "width height colorSpace pixelFormat".split(" ");

/**
 * A Request's body, while it is read. It crosses as a Blob and not as a stream, which Firefox cannot give
 * a Request, and Chromium can send only over HTTP/2.
 */
export class UnreadBody {
  declare readonly reading: Promise<Blob | null>;

  constructor(reading: Promise<Blob | null>) {
    this.reading = reading;
  }
}

/** The value can be written once its bodies are read. To a caller that cannot wait, this is a refusal. */
export class BodiesUnread extends BridgeError {
  readonly #bodies: readonly UnreadBody[];

  constructor(bodies: readonly UnreadBody[], label: string) {
    super("NOT_CLONEABLE", `A Request in the ${label} has a body that cannot be read`);
    this.#bodies = bodies;
  }

  afterReading(task: () => unknown): void {
    const readAll = async (): Promise<void> => {
      for (let index = 0; index < this.#bodies.length; index++) await this.#bodies[index]!.reading;
    };
    void attempt(readAll, task, task);
  }
}

/** The body of each Request that has crossed, or is about to. */
export const bodies = new SafeWeakMap<object, UnreadBody | Blob | null>();

async function readBody(request: object): Promise<Blob | null> {
  const blob = await onRequest<Promise<Blob>>(onRequest(request, "clone"), "blob");
  // Firefox does not tell an empty body from none.
  const body = "body" in request || onBlob<number>(blob, "size") > 0 ? blob : null;
  bodies.set(request, body);
  return body;
}

function bodyOf(request: object): UnreadBody | Blob | null {
  const method = onRequest<string>(request, "method");
  if (method === "GET" || method === "HEAD") return null;
  if ("body" in request && onRequest<unknown>(request, "body") === null) return null;
  if (!bodies.has(request)) {
    const reading = readBody(request);
    bodies.set(request, new UnreadBody(reading));
    // Whoever waits for it reports the failure.
    void attempt(() => reading, noop, noop);
  }
  return bodies.get(request)!;
}

/** A copy of a Response has as its own what no constructor can set. */
function fieldsText(value: object, on: Pristine, names: readonly string[], writer: Writer): string {
  let text = "";
  each(names, (name) => {
    if (!(name in value) || writer.hides(name)) return;
    const field: unknown = hasOwn(value, name) ? value[name as never] : on(value, name);
    if (field !== undefined) text += `${text && ","}"${name}":${writer.write(name, field)}`;
  });
  return `{${text}}`;
}

function entriesText(value: object, on: Pristine, writer: Writer): string {
  let text = "";
  on(value, "forEach", (item: unknown, name: string) => {
    if (!writer.hides(name)) text += `,${stringify(name)},${writer.write(name, item)}`;
  });
  return text;
}

/** The body and the headers of a Request or a Response. */
function contentText(value: object, on: Pristine, body: () => unknown, writer: Writer): string {
  if (on<boolean>(value, "bodyUsed")) writer.refuse("used body");
  const text = writer.hides("body") ? "null" : writer.writeBody(body());
  if (writer.hides("headers")) return text;
  const inHeaders = { ...writer, hides: (name: string) => writer.hides("headers", name) };
  return text + entriesText(on<object>(value, "headers"), onHeaders, inHeaders);
}

type WriteWeb = (value: object, writer: Writer) => string;

const writers: Record<string, WriteWeb> = {
  Headers: (value, writer) => `["headers"${entriesText(value, onHeaders, writer)}]`,
  URLSearchParams: (value, writer) => `["params"${entriesText(value, onParams, writer)}]`,
  FormData: (value, writer) => `["form"${entriesText(value, onForm, writer)}]`,
  ImageData(value, writer) {
    if (writer.hides("data") || writer.hides("width")) writer.refuse("partly hidden ImageData");
    const pixels = writer.write("data", onImage(value, "data"));
    return `["image",${fieldsText(value, onImage, IMAGE_FIELDS, writer)},${pixels}]`;
  },
  Request(value, writer) {
    const fields = fieldsText(value, onRequest, REQUEST_FIELDS, writer);
    const signal = writer.writeSignal(onRequest(value, "signal"));
    return `["request",${fields},${signal},${contentText(value, onRequest, () => bodyOf(value), writer)}]`;
  },
  Response(value, writer) {
    const fields = fieldsText(value, onResponse, RESPONSE_FIELDS, writer);
    return `["response",${fields},${contentText(value, onResponse, () => onResponse(value, "body"), writer)}]`;
  },
};

/** Undefined for any other kind. */
export const webWriterOf = (kind: string): WriteWeb | undefined =>
  hasOwn(writers, kind) ? writers[kind] : undefined;
