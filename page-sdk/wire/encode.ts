import {
  apply,
  each,
  getOwnPropertyDescriptor,
  hasOwn,
  is,
  isObject,
  join,
  keys,
  onArray,
  pristine,
  push,
  SafeMap,
  stringify,
  Uint8Array,
} from "./builtins.js";
import { type Bytes, onBytes, sizeOf, toBase64 } from "./bytes.js";
import { BridgeError, overLimit } from "./errors.js";
import { classOf, kindOf } from "./kind.js";

/** Bytes that travel beside a message's text. */
export interface Attachment {
  id: number;
  data: Bytes | Blob;
  size: number;
  blob: boolean;
}

/** Decides which keys a copy leaves out. */
export interface Filter {
  step(key: string): Filter;
  readonly hidden: boolean;
  readonly filters: boolean;
}

/**
 * Gives the text of an object that crosses by reference, or undefined to have it copied.
 * `trail` is the keys that lead to it, and is only valid during the call. `holder` has it as a field.
 */
export type Refer = (
  value: object,
  kind: string,
  trail: readonly (string | number)[],
  inError: boolean,
  holder?: object,
) => string | undefined;

export interface Encoded {
  text: string;
  attachments: Attachment[];
}

export const UNDEFINED = '["undefined"]';

const INLINE_BYTES = 4096;

// Not by `pristine`: listing Date's members makes V8 load all of Temporal.
const { getTime } = Date.prototype;
const onRegExp = pristine("RegExp");
const onBigInt = pristine("BigInt");
const onDataView = pristine("DataView");
export const onMap = pristine("Map");
export const onSet = pristine("Set");
export const onFile = pristine("File");
const onURL = pristine("URL");

let lastAttachment = 0;

/** Undefined for an object or a symbol. */
export function primitiveText(value: unknown): string | undefined {
  switch (typeof value) {
    case "string":
      return stringify(value);
    case "boolean":
      return `${value}`;
    case "number":
      if (is(value, -0)) return '["number","-0"]';
      return value - value === 0 ? `${value}` : `["number","${value}"]`;
    case "undefined":
      return UNDEFINED;
    case "bigint":
      return `["bigint",${value < 0},"${onBigInt<string>(value < 0 ? -value : value, "toString", 16)}"]`;
  }
  return value === null ? "null" : undefined;
}

// The text is built directly: a tree given to JSON.stringify would obey a page's `toJSON`.
class Encoder implements Encoded {
  text = "";
  attachments: Attachment[] = [];
  #seen: Map<object, number> | undefined;
  #first: object | undefined;
  #labels: Map<string, string> | undefined;
  #trail: (string | number)[] = [];
  #errors = 0;
  #refer: Refer;
  #depth: number;
  #label: string;

  constructor(refer: Refer, depth: number, label: string) {
    this.#refer = refer;
    this.#depth = depth;
    this.#label = label;
  }

  value(value: unknown, filter: Filter | undefined, holder?: object): string {
    if (!isObject(value)) return primitiveText(value) ?? this.#refuse("symbol");
    // A lone list of primitives, as most arguments are, needs no table.
    const seen = this.#first && (this.#seen ??= new SafeMap<object, number>().set(this.#first, 0));
    const index = seen?.get(value);
    if (index !== undefined) return `["ref",${index}]`;
    const kind = kindOf(value);
    const reference = this.#refer(value, kind, this.#trail, this.#errors > 0, holder);
    if (reference) return reference;
    if (this.#trail.length >= this.#depth) throw overLimit("depth", this.#depth);
    if (seen) seen.set(value, seen.size);
    else this.#first = value;
    return this.#copy(value, kind, filter?.filters ? filter : undefined);
  }

  #refuse(kind: string): never {
    const path = onArray<string>(join<unknown>([this.#label], this.#trail), "join", ".");
    throw new BridgeError("NOT_CLONEABLE", `The ${kind} at ${path} cannot cross the bridge`);
  }

  #child(key: string | number, value: unknown, filter: Filter | undefined, holder?: object): string {
    const simple = primitiveText(value);
    if (simple) return simple;
    const trail = this.#trail;
    push(trail, key);
    const text = this.value(value, filter, holder);
    trail.length--;
    return text;
  }

  #fields(source: object, names: readonly string[], filter: Filter | undefined): string {
    const labels = (this.#labels ??= new SafeMap());
    let text = "";
    for (let index = 0; index < names.length; index++) {
      const key = names[index]!;
      const below = filter?.step(key);
      if (below?.hidden) continue;
      // Records repeat their keys.
      let label = labels.get(key);
      if (!label) labels.set(key, (label = `,${stringify(key)}:`));
      text += text ? label : `{${stringify(key)}:`;
      text += this.#child(key, source[key as never], below, source);
    }
    return `${text || "{"}}`;
  }

  #items(items: readonly unknown[], filter: Filter | undefined): string {
    let text = "";
    for (let index = 0; index < items.length; index++) {
      const below = filter?.step(`${index}`);
      text += (index ? "," : "") + (below?.hidden ? UNDEFINED : this.#child(index, items[index], below));
    }
    return `[${text}]`;
  }

  #attach(data: Bytes | Blob, size: number, blob = false): number {
    push(this.attachments, { id: ++lastAttachment, data, size, blob });
    return lastAttachment;
  }

  #bytes(type: string, view: Bytes): string {
    const size = sizeOf(view);
    // Copied now, since the caller may change the bytes before they are sent.
    const body = size > INLINE_BYTES ? this.#attach(new Uint8Array(view), size) : `"${toBase64(view)}"`;
    return `["bytes",${stringify(type)},${body}]`;
  }

  #error(error: Error, kind: string, filter: Filter | undefined): string {
    const fields = { __proto__: null } as Record<string, unknown>;
    each(join(keys(error), ["cause", "errors"]), (key) => {
      const descriptor = getOwnPropertyDescriptor(error, key);
      // No getter runs, and no field that cannot cross may replace the error with another.
      if (descriptor && hasOwn(descriptor, "value") && typeof descriptor.value !== "symbol") {
        if (key !== "stack" && key !== "name" && key !== "message") fields[key] = descriptor.value;
      }
    });
    this.#errors++;
    const text = this.#fields(fields, keys(fields), filter);
    this.#errors--;
    return `["error",${kind !== "Error"},${stringify(`${error.name}`)},${stringify(`${error.message}`)},${text}]`;
  }

  #copy(value: object, kind: string, filter: Filter | undefined): string {
    switch (kind) {
      case "Plain":
      case "Instance":
        return this.#fields(value, keys(value), filter);
      case "Array": {
        const items = value as unknown[];
        for (let index = 0; index < items.length; index++) {
          if (!(index in items))
            return `["sparse",${items.length},${this.#fields(items, keys(items), filter)}]`;
        }
        return `[${this.#items(items, filter)}]`;
      }
      case "Date":
        return `["date","${apply(getTime, value, [])}"]`;
      case "RegExp": {
        let flags = "";
        // The `flags` getter would read the page's versions of these.
        each(
          REGEXP_FLAGS,
          (name, index) => (flags += onRegExp<boolean>(value, name) ? "dgimsuvy"[index] : ""),
        );
        return `["regexp",${stringify(onRegExp(value, "source"))},"${flags}"]`;
      }
      case "Map":
      case "Set": {
        let text = "";
        let count = 0;
        const visit = (item: unknown, key: unknown): void => {
          const name = kind === "Map" && typeof key === "string" ? key : `${count++}`;
          const below = filter?.step(name);
          if (below?.hidden) return;
          if (kind === "Map") text += `,${this.#child(name, key, below)}`;
          text += `,${this.#child(name, item, below)}`;
        };
        const on = kind === "Map" ? onMap : onSet;
        if (isReal(value, on)) on(value, "forEach", visit);
        else (value as Set<unknown>).forEach(visit);
        return `["${kind === "Map" ? "map" : "set"}"${text}]`;
      }
      case "Error":
      case "DOMException":
        return this.#error(value as Error, kind, filter);
      case "ArrayBuffer":
        return this.#bytes(kind, new Uint8Array(value as ArrayBuffer));
      case "View": {
        const type = classOf(value);
        const on = type === "DataView" ? onDataView : onBytes;
        // Only the viewed range: the rest of its buffer may hold something else.
        const range = new Uint8Array(
          on<ArrayBuffer>(value, "buffer"),
          on<number>(value, "byteOffset"),
          on<number>(value, "byteLength"),
        );
        return this.#bytes(type, range);
      }
      case "Blob":
      case "File": {
        const file =
          kind === "File"
            ? `,${stringify(onFile(value, "name"))},${onFile<number>(value, "lastModified")}`
            : "";
        return `["blob",${this.#attach(value as Blob, onFile(value, "size"), true)},${stringify(onFile(value, "type"))}${file}]`;
      }
      case "URL":
        return `["url",${stringify(onURL(value, "href"))}]`;
    }
    return this.#refuse(kind);
  }
}

const REGEXP_FLAGS = [
  "hasIndices",
  "global",
  "ignoreCase",
  "multiline",
  "dotAll",
  "unicode",
  "unicodeSets",
  "sticky",
];

/** False for a framework's reactive proxy of a collection, which only its own methods can read. */
function isReal(collection: object, on: typeof onMap): boolean {
  try {
    return on<number>(collection, "size") >= 0;
  } catch {
    return false;
  }
}

/** Writes a value as JSON text. `label` names it in errors. */
export function encode(value: unknown, refer: Refer, depth: number, label: string, filter?: Filter): Encoded {
  const encoder = new Encoder(refer, depth, label);
  encoder.text = encoder.value(value, filter);
  return encoder;
}
