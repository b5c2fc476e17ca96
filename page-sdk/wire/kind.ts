import { apply, getPrototypeOf, hasOwn, isArray, objectPrototype, onString } from "./builtins.js";

const { isView } = ArrayBuffer;
const { toString } = objectPrototype;
export const asyncIterator: typeof Symbol.asyncIterator = Symbol.asyncIterator;

/** The built-in class of a value, whichever realm made it. */
export const classOf = (value: object): string => onString(apply(toString, value, []), "slice", 8, -1);

/**
 * The one classifier of objects: "Function", "Array", "View", "Plain", "Instance", "AsyncIterable",
 * or the name of a built-in class.
 */
export function kindOf(value: object): string {
  if (typeof value === "function") return "Function";
  if (isArray(value)) return "Array";
  if (asyncIterator in value) return classOf(value) === "ReadableStream" ? "ReadableStream" : "AsyncIterable";
  const prototype = getPrototypeOf(value);
  if (prototype === objectPrototype || !prototype) return "Plain";
  if (isView(value)) return "View";
  const name = classOf(value);
  if (name !== "Object") return name;
  // Another realm's Object.prototype.
  return !getPrototypeOf(prototype) && hasOwn(prototype, "isPrototypeOf") ? "Plain" : "Instance";
}
