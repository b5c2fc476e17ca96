import { apply, getPrototypeOf, hasOwn, isArray, objectPrototype, onString } from "./builtins.js";
import { matches, sourceOf } from "./methods.js";
import { isWebPrototype } from "./web-classes.js";

const { isView } = ArrayBuffer;
const { isPrototypeOf, toString } = objectPrototype;
const { toStringTag } = Symbol;
export const asyncIterator: typeof Symbol.asyncIterator = Symbol.asyncIterator;

/** The built-in class of a value, whichever realm made it. */
export const classOf = (value: object): string => onString(apply(toString, value, []), "slice", 8, -1);

const NATIVE = /\{\s*\[native code\]\s*\}\s*$/;

/** Whether the platform made this prototype. It reads `constructor`, since SES makes that an accessor. */
export function isBuiltIn(prototype: object): boolean {
  const own = (key: string): unknown => (hasOwn(prototype, key) ? prototype[key as never] : undefined);
  // The prototypes of iterators and generators have no class.
  const sample = typeof own("constructor") === "function" ? own("constructor") : own("next");
  return (typeof sample === "function" && matches(NATIVE, sourceOf(sample))) || isWebPrototype(prototype);
}

const errorPrototype = Error.prototype;
const datePrototype = Date.prototype;
const regExpPrototype = RegExp.prototype;

/** Any class can set `Symbol.toStringTag`, so `name` counts only where a built-in class gave it. */
function kindOfTagged(value: object, name: string): string {
  // A library's own collection or promise, such as MobX's, works as the real one does.
  if ((name === "Map" || name === "Set") && "forEach" in value) return name;
  if (name === "Promise" && "then" in value) return name;
  let kind: string | undefined;
  for (let holder = getPrototypeOf(value); holder; holder = getPrototypeOf(holder)) {
    if (holder === errorPrototype) return "Error";
    if (holder === datePrototype) return "Date";
    if (holder === regExpPrototype) return "RegExp";
    if (!hasOwn(holder, toStringTag) || !isBuiltIn(holder)) continue;
    // By name, since it has built-in heirs, and a content script in Firefox meets two such classes.
    if (classOf(holder) === "DOMException") return "DOMException";
    kind ??= classOf(holder);
  }
  return kind ?? "Instance";
}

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
  if (toStringTag in value) return kindOfTagged(value, name);
  if (name !== "Object") return name;
  // Before classes, an error's constructor could only borrow the prototype.
  if (apply(isPrototypeOf, errorPrototype, [value])) return "Error";
  // Another realm's Object.prototype.
  return !getPrototypeOf(prototype) && hasOwn(prototype, "isPrototypeOf") ? "Plain" : "Instance";
}
