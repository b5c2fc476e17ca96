// A page's arguments as data: what a schema may see of them, and how large they are.
import { isObject } from "../../../page-sdk/wire/builtins.js";
import { webPartsOf } from "../../../page-sdk/wire/web-parts.js";
import { wasSentBack } from "./sent-back.js";

/** These stand for what is not plain data, and for what was not kept. Both fail every schema but `true`. */
const NOT_DATA = (): void => {};
export const UNKNOWN = (): void => {};

const changeable = new WeakSet<object>();

/** Notes a view of an object that the page can still change, so that no schema is ever checked on it. */
export const markChangeable = (value: object): void => void changeable.add(value);

export const isChangeable = (value: object): boolean => changeable.has(value);

/** Whether an object among the arguments is the privileged side's own copy of the page's data. */
export const isCopy = (value: object): boolean => !wasSentBack(value) && !isChangeable(value);

/** A copy for schemas. It keeps nothing else alive, and privileged code cannot change it. */
export function masked(value: unknown, copies = new Map<object, unknown>()): unknown {
  if (!isObject(value)) return value;
  if (!isCopy(value)) return NOT_DATA;
  if (!Array.isArray(value) && Reflect.getPrototypeOf(value) !== Object.prototype) return NOT_DATA;
  if (copies.has(value)) return copies.get(value);
  const copy: object = Array.isArray(value) ? Object.assign([], { length: value.length }) : {};
  copies.set(value, copy);
  for (const [key, field] of Object.entries(value)) {
    Reflect.defineProperty(copy, key, { value: masked(field, copies), enumerable: true, configurable: true });
  }
  return copy;
}

/** The bytes that a value holds beyond those of its parts. */
export function ownSize(value: unknown): number {
  if (typeof value === "string") return value.length;
  if (typeof value === "bigint") return value.toString(16).length;
  if (ArrayBuffer.isView(value) || value instanceof ArrayBuffer) return value.byteLength;
  if (value instanceof Blob) return value.size + value.type.length + ((value as File).name?.length ?? 0);
  if (value instanceof RegExp) return value.source.length;
  return value instanceof URL ? value.href.length : 0;
}

export function partsOf(value: object): Iterable<unknown> {
  if (value instanceof Map) return [...value.keys(), ...value.values()];
  if (value instanceof Set) return value;
  if (ArrayBuffer.isView(value)) return [];
  const inWeb = webPartsOf(value);
  if (inWeb) return inWeb;
  const fields = Object.entries(value);
  if (value instanceof Error)
    return [value.name, value.message, value.cause, Reflect.get(value, "errors"), ...fields.flat()];
  return Array.isArray(value) && fields.length === value.length ? Object.values(value) : fields.flat();
}

/** About how much memory a page's value takes. Counting stops once it is past `most`. */
export function sizeOf(root: unknown, most = Infinity): number {
  let size = 0;
  const objects = new Set<object>();
  const count = (value: unknown): void => {
    if (!isObject(value)) size += 16 + ownSize(value);
    else if (typeof value === "function" || !isCopy(value) || objects.has(value)) size += 16;
    else {
      size += 48 + ownSize(value);
      objects.add(value);
    }
  };
  count(root);
  for (const object of objects) {
    if (Array.isArray(object) && size + object.length > most) return Infinity;
    for (const part of partsOf(object)) count(part);
    if (size > most) break;
  }
  return size;
}
