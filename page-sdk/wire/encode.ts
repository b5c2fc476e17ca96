import {
  apply,
  each,
  getOwnPropertyDescriptor,
  getPrototypeOf,
  hardened,
  hasOwn,
  isObject,
  join,
  keys,
  onArray,
  onMap,
  onSet,
  pristine,
  pristineOf,
  push,
  SafeMap,
  stringify,
  Uint8Array,
} from "./builtins.js";
import { type Bytes, onBytes } from "./bytes.js";
import { BridgeError, overLimit } from "./errors.js";
import { classOf, isBuiltIn, kindOf } from "./kind.js";
import type { Attachment } from "./packets.js";
import { primitiveText, UNDEFINED } from "./primitives.js";
import { isStackFull } from "./stack.js";
import { BodiesUnread, UnreadBody, webWriterOf, type Writer } from "./web-encode.js";

/** Where in a value the encoder is. The privileged side gives one, to apply its rules inside a copy. */
export interface Guide<Self> {
  /** Whether the copy leaves out this key. */
  hides(key: string | number): boolean;
  below(key: string | number): Self;
  /** Whether the copy that was made here may stand at `other` too, as a shared reference. */
  sharesWith(other: Self): boolean;
}

/**
 * Gives the text of an object that crosses by reference, another object to write in its place, or undefined to have it copied.
 * `holder` has it as a field.
 */
export type Refer<Place = unknown> = (
  value: object,
  kind: string,
  place: Place,
  inError: boolean,
  holder?: object,
) => string | object | undefined;

/** A host's shorter text for the plain object that is copy number `index`, if it has one. */
export type Shorten<Place> = (
  source: object,
  keys: readonly string[],
  index: number,
  place: Place,
  writeField: (key: string, value: unknown, holder: object) => string,
) => string | undefined;

export interface Encoded {
  text: string;
  attachments: readonly Attachment[];
}

/** One copy of an object. It has several where the rules hide different parts of it. */
interface Copy<Place> {
  readonly index: number;
  readonly place: Place | undefined;
  readonly earlier: Copy<Place> | undefined;
}

// Not by `pristine`: listing Date's members makes V8 load all of Temporal.
const { getTime } = Date.prototype;
const SafeRegExp = hardened(RegExp);
const onDataView = pristine("DataView");
const onFile = pristine("File");
const onURL = pristine("URL");

let lastAttachment = 0;

/** So few levels fill no stack. A getter that calls itself does. */
const SHALLOW = 64;

/** False for a library's proxy or subclass of a collection, which only its own methods can read. */
function isReal(collection: object, on: typeof onMap): boolean {
  try {
    return on<number>(collection, "size") >= 0 && isBuiltIn(getPrototypeOf(collection)!);
  } catch {
    return false;
  }
}

const onMapEntries = pristineOf(() => new Map().entries());
const onSetEntries = pristineOf(() => new Set().entries());

/** Not by `forEach`: in Firefox, a page's collection may not call a content script's function. */
function eachEntry(collection: object, on: typeof onMap, visit: (item: unknown, key: unknown) => void): void {
  const entries = on<object>(collection, "entries");
  const onEntries = on === onMap ? onMapEntries : onSetEntries;
  for (;;) {
    const { done, value } = onEntries<IteratorResult<[unknown, unknown], undefined>>(entries, "next");
    if (done) return;
    visit(value[1], value[0]);
  }
}

/**
 * Writes a value as JSON text. `label` names it in errors.
 * The text is built directly: a tree given to JSON.stringify would obey a page's `toJSON`.
 */
export function encode<Place extends Guide<Place>>(
  root: unknown,
  refer: Refer<Place>,
  depth: number,
  label: string,
  start?: Place,
  shorten?: Shorten<Place>,
): Encoded {
  const attachments: Attachment[] = [];
  const seen = new SafeMap<object, Copy<Place>>();
  const path: (string | number)[] = [];
  let place = start;
  let copies = 0;
  let errors = 0;
  let unread: UnreadBody[] | undefined;

  const isTooDeep = (error: unknown): boolean => path.length > SHALLOW && isStackFull(error);

  /** No field that cannot cross may replace its error with another, so it is left out. */
  function writeInError(value: unknown, holder?: object): string {
    const before = copies;
    try {
      return write(value, holder);
    } catch (error) {
      // Later copies are numbered as the decoder will meet them. And a full stack is no fault of the field.
      if (copies > before + 1 || isTooDeep(error)) throw error;
      if (copies > before) seen.delete(value as object);
      copies = before;
      return UNDEFINED;
    }
  }

  function write(value: unknown, holder?: object): string {
    if (!isObject(value)) return primitiveText(value) ?? refuse("symbol");
    const latest = seen.get(value);
    for (let made = latest; made; made = made.earlier) {
      if (!made.place || made.place.sharesWith(place!)) return `["ref",${made.index}]`;
    }
    const kind = kindOf(value);
    const reference = refer(value, kind, place!, errors > 0, holder);
    if (isObject(reference)) {
      const text = write(reference, holder);
      seen.set(value, seen.get(reference)!);
      return text;
    }
    if (reference) return reference;
    if (path.length >= depth) throw overLimit("depth", depth);
    seen.set(value, { index: copies++, place, earlier: latest });
    return copy(value, kind);
  }

  function refuse(kind: string): never {
    const where = onArray<string>(join<unknown>([label], path), "join", ".");
    throw new BridgeError("NOT_CLONEABLE", `The ${kind} at ${where} cannot cross the bridge`);
  }

  function child(key: string | number, value: unknown, holder?: object): string {
    const simple = primitiveText(value);
    if (simple) return simple;
    const above = place;
    push(path, key);
    place = above?.below(key);
    const text = errors > 0 ? writeInError(value, holder) : write(value, holder);
    place = above;
    path.length--;
    return text;
  }

  /** Undefined for a field that is left out. */
  function errorFieldText(source: object, key: string): string | undefined {
    let value: unknown;
    try {
      value = source[key as never];
    } catch {
      return undefined;
    }
    const text = child(key, value, source);
    return text === UNDEFINED && value !== undefined ? undefined : text;
  }

  function fieldsText(source: object, names: readonly string[]): string {
    let text = "";
    for (let index = 0; index < names.length; index++) {
      const key = names[index]!;
      if (place?.hides(key)) continue;
      const field = errors > 0 ? errorFieldText(source, key) : child(key, source[key as never], source);
      if (field) text += `${text && ","}${stringify(key)}:${field}`;
    }
    return `{${text}}`;
  }

  function objectText(source: object): string {
    const names = keys(source);
    const short = errors === 0 && shorten?.(source, names, copies - 1, place!, child);
    return short || fieldsText(source, names);
  }

  function itemsText(items: readonly unknown[]): string {
    for (let index = 0; index < items.length; index++) {
      if (!(index in items)) return `["sparse",${items.length},${fieldsText(items, keys(items))}]`;
    }
    let text = "";
    for (let index = 0; index < items.length; index++) {
      text += (text && ",") + (place?.hides(index) ? UNDEFINED : child(index, items[index]));
    }
    return `[[${text}]]`;
  }

  function attach(data: Bytes | Blob, size: number): number {
    push(attachments, { id: ++lastAttachment, data, size });
    return lastAttachment;
  }

  function bytesText(type: string, view: Bytes): string {
    // Copied now, since the caller may change the bytes before they are sent.
    return `["bytes",${stringify(type)},${attach(new Uint8Array(view), onBytes(view, "length"))}]`;
  }

  function errorText(error: Error, kind: string): string {
    const fields = { __proto__: null } as Record<string, unknown>;
    each(join(keys(error), ["cause", "errors"]), (key) => {
      const descriptor = getOwnPropertyDescriptor(error, key);
      // No getter runs.
      if (descriptor && hasOwn(descriptor, "value")) {
        if (key !== "stack" && key !== "name" && key !== "message") fields[key] = descriptor.value;
      }
    });
    errors++;
    const text = fieldsText(fields, keys(fields));
    errors--;
    return `["error",${kind !== "Error"},${stringify(`${error.name}`)},${stringify(`${error.message}`)},${text}]`;
  }

  function copy(value: object, kind: string): string {
    switch (kind) {
      case "Plain":
      case "Instance":
        return objectText(value);
      case "Array":
        return itemsText(value as unknown[]);
      case "Date":
        return `["date","${apply(getTime, value, [])}"]`;
      case "RegExp": {
        // On a copy of our own class, since the `flags` getter reads other getters, which the page can replace.
        const { source, flags } = new SafeRegExp(value as RegExp);
        return `["regexp",${stringify(source)},"${flags}"]`;
      }
      case "Map":
      case "Set": {
        let text = "";
        let count = 0;
        const visit = (item: unknown, key: unknown): void => {
          // To a rule, a Map's primitive key is its text. Any other entry goes by its position.
          const name = kind === "Map" && !isObject(key) && typeof key !== "symbol" ? `${key}` : `${count++}`;
          if (place?.hides(name)) return;
          if (kind === "Map") text += `,${child(name, key)}`;
          text += `,${child(name, item)}`;
        };
        const on = kind === "Map" ? onMap : onSet;
        if (isReal(value, on)) eachEntry(value, on, visit);
        else (value as Set<unknown>).forEach(visit);
        return `["${kind === "Map" ? "map" : "set"}"${text}]`;
      }
      case "Error":
      case "DOMException":
        return errorText(value as Error, kind);
      case "ArrayBuffer":
        return bytesText(kind, new Uint8Array(value as ArrayBuffer));
      case "View": {
        const type = classOf(value);
        const on = type === "DataView" ? onDataView : onBytes;
        // Only the viewed range: the rest of its buffer may hold something else.
        const range = new Uint8Array(
          on<ArrayBuffer>(value, "buffer"),
          on<number>(value, "byteOffset"),
          on<number>(value, "byteLength"),
        );
        return bytesText(type, range);
      }
      case "Blob":
      case "File": {
        const file =
          kind === "File"
            ? `,${stringify(onFile(value, "name"))},${onFile<number>(value, "lastModified")}`
            : "";
        return `["blob",${attach(value as Blob, onFile(value, "size"))},${stringify(onFile(value, "type"))}${file}]`;
      }
      case "URL":
        return `["url",${stringify(onURL(value, "href"))}]`;
    }
    // A Response or its headers in an error would bring along what nobody meant to send.
    const writeWeb = errors === 0 && webWriterOf(kind);
    return writeWeb ? writeWeb(value, webWriter()) : refuse(kind);
  }

  function webWriter(): Writer {
    return {
      hides: (key, inner) =>
        (inner === undefined ? place?.hides(key) : place?.below(key).hides(inner)) ?? false,
      write: child,
      // Only the privileged side has a guide, and its signals do not cross.
      writeSignal: (signal) => (place ? "null" : child("signal", signal)),
      writeBody(body) {
        if (!(body instanceof UnreadBody)) return child("body", body);
        const awaited = place ? undefined : refer(body, "Instance", place!, false);
        if (awaited) return awaited as string;
        push((unread ??= []), body);
        return "null";
      },
      refuse,
    };
  }

  let text: string;
  try {
    text = write(root);
  } catch (error) {
    throw isTooDeep(error) ? overLimit("depth", path.length) : error;
  }
  if (unread) throw new BodiesUnread(unread, label);
  return { text, attachments };
}
