import {
  define,
  each,
  isArray,
  isObject,
  iterableOf,
  keys,
  onMap,
  onSet,
  push,
  SafeMap,
} from "./builtins.js";
import { type Bytes, onBytes } from "./bytes.js";
import { BridgeError, type ErrorCode, malformed } from "./errors.js";
import { webMakers } from "./web-decode.js";

export { malformed };

/** The value of a tag that the codec does not know: a handle, a callback, a stream. */
export type Resolve = (node: readonly unknown[]) => unknown;

/** The codec trusts its input. For a page's, this stands around the making of each node that is no primitive. */
export type Guard = (node: object, make: (node: object) => unknown) => unknown;

/** Is told of each function that becomes a field of a plain object. */
export type OnMethod = (copy: object, key: string, method: () => unknown) => void;

const { AggregateError, BigInt, Blob, Date, DOMException, Error, File, Map, RegExp, Set, URL } = globalThis;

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

function errorOf(name: string, message: string): Error {
  if (name === "BridgeError") return new BridgeError("" as ErrorCode, message);
  const error =
    name === "AggregateError"
      ? new AggregateError(iterableOf([]), message)
      : new (errorClasses.get(name) ?? Error)(message);
  if (error.name !== name) define(error, "name", name, false);
  return error;
}

/** Many answers are one handle, and need none of the decoder's tables. */
export const isHandleNode = (node: unknown): node is readonly unknown[] =>
  isArray(node) && node[0] === "handle";

/** Turns parsed wire JSON into the value. Objects and arrays are reused, so a node decodes only once. */
export function decode(
  root: unknown,
  resolve: Resolve,
  attachment: (id: unknown) => Bytes | Blob | undefined,
  guard?: Guard,
  onMethod?: OnMethod,
): unknown {
  const seen: unknown[] = [];

  // Each object passes here before its contents are read.
  function remember<Value>(value: Value): Value {
    push(seen, value);
    return value;
  }

  const bytesOf = (id: unknown): Bytes | Blob => attachment(id) ?? malformed("or unreadable bytes");

  function fill<Target extends object>(target: Target, fields: object): Target {
    each(keys(fields), (key) => {
      define(target, key, read(fields[key as never]), key !== "cause" && key !== "errors");
    });
    return target;
  }

  function read(node: unknown): unknown {
    if (!isObject(node)) return node;
    return guard ? guard(node, make) : make(node);
  }

  /** With `like`, the values are that node's. */
  function readFields(object: Record<string, unknown>, like?: readonly unknown[]): object {
    const names = keys(remember(object));
    for (let index = 0; index < names.length; index++) {
      const key = names[index]!;
      if (!like && typeof object[key] !== "object") continue;
      const field = read(like ? like[index + 2] : object[key]);
      // The key is already the object's own, so no setter can run.
      object[key] = field;
      if (typeof field === "function") onMethod?.(object, key, field as () => unknown);
    }
    return object;
  }

  function make(node: object): unknown {
    if (!isArray(node)) return readFields(node as Record<string, unknown>);
    const {
      0: tag,
      1: first,
      2: second,
      3: third,
      4: fourth,
    } = node as [unknown, never, never, never, never];
    if (isArray(tag)) {
      const items = remember(tag as unknown[]);
      for (let index = 0; index < items.length; index++) items[index] = read(items[index]);
      return items;
    }
    switch (tag) {
      case "undefined":
        return undefined;
      case "number":
        return +first;
      case "bigint":
        return BigInt(`0x${second}`) * (first ? -1n : 1n);
      case "ref":
        return seen[first] ?? malformed();
      case "like":
        return readFields({ ...(seen[first] as object) }, node);
      case "sparse": {
        const items = remember<unknown[]>([]);
        // Setting the length itself would allocate room for every hole.
        if (first) items[first - 1] = 0;
        delete items[first - 1];
        return fill(items, second);
      }
      case "date":
        return remember(new Date(+first));
      case "regexp":
        return remember(new RegExp(first, second));
      case "url":
        return remember(new URL(first));
      case "map": {
        const map = remember(new Map());
        for (let at = 1; at < node.length; at += 2) onMap(map, "set", read(node[at]), read(node[at + 1]));
        return map;
      }
      case "set": {
        const set = remember(new Set());
        for (let at = 1; at < node.length; at++) onSet(set, "add", read(node[at]));
        return set;
      }
      case "error":
        return fill(remember(first ? new DOMException(third, second) : errorOf(second, third)), fourth);
      case "bytes": {
        const buffer = onBytes<ArrayBuffer>(bytesOf(second), "buffer");
        return remember(
          first === "ArrayBuffer" ? buffer : new (viewClasses.get(first) ?? malformed())(buffer),
        );
      }
      case "blob": {
        const parts = iterableOf([bytesOf(first)]);
        const options = {
          __proto__: null,
          type: second,
          lastModified: fourth,
        };
        return remember(third === undefined ? new Blob(parts, options) : new File(parts, third, options));
      }
    }
    const makeWeb = webMakers.get(tag);
    if (!makeWeb) return resolve(node);
    // Its number comes before those of its parts, though it is made after them.
    const index = seen.length;
    push(seen, undefined);
    seen[index] = makeWeb(node, read);
    return seen[index];
  }

  return read(root);
}
