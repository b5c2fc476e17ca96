// What this world knows of the DOM's classes. The page's are the same, short of its patches.
import { sourceOf } from "../../../../page-sdk/wire/methods.js";

/** The language's own classes that have a tag, as every class of the DOM has. */
const OF_THE_LANGUAGE =
  /^(?:(?:Shared)?ArrayBuffer|DataView|(?:Weak)?(?:Map|Set)|WeakRef|FinalizationRegistry|Promise|Symbol|BigInt|Iterator|(?:Async)?DisposableStack|ShadowRealm)$/;

export const XHTML = "http://www.w3.org/1999/xhtml";

export const isNative = (value: unknown): boolean =>
  typeof value === "function" && /\{\s*\[native code\]\s*\}\s*$/.test(sourceOf(value));

export const tagOf = (prototype: object): unknown =>
  Reflect.getOwnPropertyDescriptor(prototype, Symbol.toStringTag)?.value;

const prototypes = new Map<string, object>();

/** This world's prototype of the DOM class with this name, which may come from the page. */
export function domPrototype(name: unknown): object | undefined {
  if (typeof name !== "string") return undefined;
  if (prototypes.has(name) || !/^[A-Z]/.test(name) || OF_THE_LANGUAGE.test(name)) return prototypes.get(name);
  const found: unknown = globalThis[name as never];
  const prototype = isNative(found) && (found as { prototype?: object }).prototype;
  if (prototype && tagOf(prototype) === name) prototypes.set(name, prototype);
  return prototypes.get(name);
}

/** The DOM class of this world's object. An instance of the content script's own subclass has none. */
export function domClassOf(value: object): string | undefined {
  const prototype = Reflect.getPrototypeOf(value);
  const name = prototype && tagOf(prototype);
  return prototype && domPrototype(name) === prototype ? (name as string) : undefined;
}

/** One function of a built-in class: a method, or a half of an accessor. */
export interface Member {
  readonly className: string;
  readonly key: string | symbol;
  readonly part: "value" | "get" | "set";
}

/** The class in the chain of `name` that declares `key`. */
export function declarerOf(name: string, key: string | symbol): string {
  let holder = domPrototype(name) ?? null;
  while (holder && !Object.hasOwn(holder, key)) holder = Reflect.getPrototypeOf(holder);
  return ((holder && tagOf(holder)) ?? name) as string;
}

/** A harmless member that throws for any other object, if the class has one. */
export function brandOf(name: string): Member | undefined {
  let holder = domPrototype(name) ?? null;
  for (; holder && tagOf(holder); holder = Reflect.getPrototypeOf(holder)) {
    const className = tagOf(holder) as string;
    if (Object.hasOwn(holder, "has") && Object.hasOwn(holder, "forEach"))
      return { className, key: "has", part: "value" };
    // A getter of a promise rejects instead.
    const key = Object.keys(holder).find(
      (each) => Reflect.getOwnPropertyDescriptor(holder!, each)!.get && !/^(closed|ready|lost)$/.test(each),
    );
    if (key) return { className, key, part: "get" };
  }
  return undefined;
}
