import { defineProperty, each, isArray, isObject, keys, push, SafeMap } from "./builtins.js";
import { type Bytes, fromBase64, onBytes } from "./bytes.js";
import { onMap, onSet } from "./encode.js";
import { BridgeError, type ErrorCode, overLimit } from "./errors.js";

export interface DecodeHooks {
  /** The value of a tag that the codec does not know: a handle, a callback, a stream. */
  reference(node: readonly unknown[]): unknown;
  attachment(id: unknown): Bytes | undefined;
  /** Told of each object that has fields, once it is whole. */
  object(value: Record<string, unknown>): void;
  /** Told when the value is larger than its text suggests. */
  unfolds(): void;
  /** Told before a RegExp is made, which can be slow. */
  pattern?(source: string, flags: string): void;
}

const { BigInt, Blob, Date, DOMException, Error, File, Map, Number, RegExp, Set, URL } = globalThis;

function classes<Class>(names: string): Map<unknown, Class> {
  const found = new SafeMap<unknown, Class>();
  for (const name of names.split(" ")) found.set(name, globalThis[name as never]);
  return found;
}

const errorClasses = classes<ErrorConstructor>(
  "EvalError RangeError ReferenceError SyntaxError TypeError URIError",
);
const viewClasses = classes<new (buffer: ArrayBuffer) => object>(
  "DataView Int8Array Uint8Array Uint8ClampedArray Int16Array Uint16Array Int32Array Uint32Array " +
    "Float16Array Float32Array Float64Array BigInt64Array BigUint64Array",
);

export function malformed(what: unknown = "value"): never {
  throw new BridgeError("NOT_CLONEABLE", `Malformed ${what} on the wire`);
}

const text = (node: unknown): string => (typeof node === "string" ? node : malformed());

// Defined, not assigned: a key named __proto__ must stay a key.
function define(target: object, key: string, value: unknown, enumerable: boolean): void {
  const descriptor = { __proto__: null, value, enumerable, writable: true, configurable: true };
  defineProperty(target, key, descriptor);
}

/** Turns parsed wire JSON into the value. Objects and arrays are reused, so a node decodes only once. */
export function decode(root: unknown, hooks: DecodeHooks, maxDepth: number): unknown {
  if (!isObject(root)) return root;
  const seen: unknown[] = [];

  let tooDeep = false;

  // Each object passes here before its contents are read.
  function remember<Value>(value: Value): Value {
    if (tooDeep) throw overLimit("depth", maxDepth);
    push(seen, value);
    return value;
  }

  const bytesOf = (node: unknown): Bytes =>
    typeof node === "string"
      ? fromBase64(node)
      : (hooks.attachment(node) ?? malformed("or unreadable bytes"));

  function fill<Target extends object>(target: Target, fields: unknown, depth: number): Target {
    if (!isObject(fields) || isArray(fields)) malformed();
    each(keys(fields), (key) => {
      if (key === "length" ? isArray(target) : key === "stack") return;
      define(target, key, read(fields[key as never], depth), key !== "cause" && key !== "errors");
    });
    hooks.object(target as Record<string, unknown>);
    return target;
  }

  function read(node: unknown, depth: number): unknown {
    if (typeof node !== "object" || node === null) return node;
    tooDeep = ++depth > maxDepth;
    if (!isArray(node)) {
      const object = remember(node as Record<string, unknown>);
      const names = keys(object);
      for (let index = 0; index < names.length; index++) {
        const field = object[names[index]!];
        // The key is already the object's own, so no setter can run.
        if (typeof field === "object") object[names[index]!] = read(field, depth);
      }
      hooks.object(object);
      return object;
    }
    const { 0: tag, 1: first, 2: second, 3: third, 4: fourth } = node as unknown[];
    if (isArray(tag)) {
      const items = remember(tag as unknown[]);
      for (let index = 0; index < items.length; index++) items[index] = read(items[index], depth);
      return items;
    }
    switch (tag) {
      case "undefined":
        return undefined;
      case "number":
        return Number(text(first));
      case "bigint":
        return BigInt(`0x${text(second)}`) * (first ? -1n : 1n);
      case "ref":
        hooks.unfolds();
        return (typeof first === "number" && seen[first]) || malformed();
      case "sparse": {
        hooks.unfolds();
        const items = remember<unknown[]>([]);
        if (typeof first !== "number") malformed();
        // Setting the length itself would allocate room for every hole.
        if (first) items[first - 1] = 0;
        if (items.length !== first) malformed();
        delete items[first - 1];
        return fill(items, second, depth);
      }
      case "date":
        return remember(new Date(Number(text(first))));
      case "regexp":
        hooks.pattern?.(text(first), text(second));
        return remember(new RegExp(text(first), text(second)));
      case "url":
        return remember(new URL(text(first)));
      case "map": {
        const map = remember(new Map());
        for (let at = 1; at < node.length; at += 2)
          onMap(map, "set", read(node[at], depth), read(node[at + 1], depth));
        return map;
      }
      case "set": {
        const set = remember(new Set());
        for (let at = 1; at < node.length; at++) onSet(set, "add", read(node[at], depth));
        return set;
      }
      case "error": {
        const name = text(second);
        const message = text(third);
        const error = first
          ? new DOMException(message, name)
          : name === "BridgeError"
            ? new BridgeError("" as ErrorCode, message)
            : new (errorClasses.get(name) ?? Error)(message);
        if (!first && error.name !== name) define(error, "name", name, false);
        return fill(remember(error), fourth, depth);
      }
      case "bytes": {
        const buffer = onBytes<ArrayBuffer>(bytesOf(second), "buffer");
        return remember(
          first === "ArrayBuffer" ? buffer : new (viewClasses.get(first) ?? malformed())(buffer),
        );
      }
      case "blob": {
        const parts = iterableOf(bytesOf(first));
        const options = {
          __proto__: null,
          type: text(second),
          lastModified: typeof fourth === "number" ? fourth : 0,
        };
        return remember(
          third === undefined ? new Blob(parts, options) : new File(parts, text(third), options),
        );
      }
    }
    return hooks.reference(node);
  }

  return read(root, 0);
}

const { iterator } = Symbol;

/** A list of one that a Blob can read, whatever the page did to array iteration. */
function iterableOf(bytes: Bytes): Bytes[] {
  let reads = 0;
  return { [iterator]: () => ({ next: () => ({ done: reads++ > 0, value: bytes }) }) } as never;
}
