// A page may replace any built-in after the SDK loads, so code that runs in the page takes them from here.
// For the same reason it uses no array methods, spread, destructuring of arrays or for-of.
import { world } from "./world.js";

export const { apply, defineProperty, getOwnPropertyDescriptor, getPrototypeOf, ownKeys } = Reflect;
export const { create, freeze, hasOwn, is, keys } = Object;
export const { isArray } = Array;
export const { parse, stringify } = JSON;
export const { Proxy, TypeError, Uint8Array } = globalThis;
export const objectPrototype = Object.prototype;

type Globals = Record<string, { prototype: object } | undefined>;

/** Runs a method or getter of a built-in class, as it was at load, on `self`. */
export type Pristine = <Result = void>(self: unknown, name: string, ...args: unknown[]) => Result;

/** The method or getter behind a descriptor. SES turns methods into accessors, so that heirs can override them. */
function memberOf(descriptor: PropertyDescriptor, prototype: object | undefined): unknown {
  if (hasOwn(descriptor, "value")) return descriptor.value;
  const { get, set } = descriptor;
  try {
    const method: unknown = set && apply(get!, prototype, []);
    return typeof method === "function" ? method : get;
  } catch {
    // A real getter refuses its prototype.
    return get;
  }
}

function descriptorsOf(prototype: object | undefined): Record<string, PropertyDescriptor> {
  const descriptors = create(null) as Record<string, PropertyDescriptor>;
  let holder: object | null | undefined = prototype;
  for (; holder && holder !== objectPrototype; holder = getPrototypeOf(holder)) {
    for (const key of ownKeys(holder) as string[])
      descriptors[key] ??= getOwnPropertyDescriptor(holder, key)!;
  }
  return descriptors;
}

/** Without `atLoad`, the members are taken at the first use of one. */
export function pristineOf(prototypeOf: () => object | undefined, atLoad = !world.isPrivate): Pristine {
  let prototype: object | undefined;
  let descriptors: Record<string, PropertyDescriptor> | undefined;
  const take = (): Record<string, PropertyDescriptor> =>
    (descriptors ??= descriptorsOf((prototype = prototypeOf())));
  if (atLoad) take();
  else push(world.untaken, take);
  // Each is worked out at its first use: an exception while a script loads has the engine compile it again.
  const members = create(null) as Record<string, unknown>;
  return (self, name, ...args) =>
    apply((members[name] ??= memberOf(take()[name]!, prototype)) as () => never, self, args);
}

export const pristine = (className: string, atLoad?: boolean): Pristine =>
  pristineOf(() => (globalThis as unknown as Globals)[className]?.prototype, atLoad);

/** The engine's own class. The global one may be that of zone.js or a polyfill. */
export const Promise = (async () => {})().constructor as PromiseConstructor;
export const onPromise = pristineOf(() => Promise.prototype);

/** A subclass that owns a copy of each method, out of the page's reach. */
export function hardened<Class>(base: Class): Class {
  if (world.isPrivate) return base;
  const subclass = class extends (base as new (argument?: unknown) => object) {};
  Object.defineProperties(
    subclass.prototype,
    Object.getOwnPropertyDescriptors((base as typeof Object).prototype),
  );
  return subclass as Class;
}

export const SafeMap = hardened(Map);
export const SafeWeakMap = hardened(WeakMap);

export const onString = pristine("String");
export const onArray = pristine("Array");
export const onMap = pristine("Map");
export const onSet = pristine("Set");

export const isObject = (value: unknown): value is object =>
  typeof value === "function" || (typeof value === "object" && value !== null);

/** One empty list for all, since a burst of calls would keep several for each. */
export const NONE: readonly never[] = [];

export const noop = (): void => {};

export function push<Item>(list: Item[], item: Item): void {
  list[list.length] = item;
}

export function each<Item>(list: readonly Item[], visit: (item: Item, index: number) => void): void {
  for (let index = 0; index < list.length; index++) visit(list[index]!, index);
}

/** The items of `list` from `start`, then those of `more`. */
export function join<Item>(list: readonly Item[], more: readonly Item[], start = 0): Item[] {
  const joined: Item[] = [];
  for (let index = start; index < list.length; index++) push(joined, list[index]!);
  each(more, (item) => push(joined, item));
  return joined;
}

const { iterator } = Symbol;

/** A list that a built-in can read, whatever the page did to array iteration. */
export function iterableOf<Item>(items: readonly Item[]): Item[] {
  let index = 0;
  const next = (): object => (index < items.length ? { done: false, value: items[index++] } : { done: true });
  return { [iterator]: () => ({ next }) } as unknown as Item[];
}

/** Defines, and does not assign: no setter runs, and a key named __proto__ stays a key. */
export function define(target: object, key: PropertyKey, value: unknown, enumerable: boolean): void {
  defineProperty(target, key, {
    __proto__: null,
    value,
    enumerable,
    writable: true,
    configurable: true,
  } as object);
}

/** Runs `task` in a microtask. */
export async function soon(task: () => void): Promise<void> {
  // oxlint-disable-next-line no-unnecessary-await -- needs no built-in, and fake timers cannot hold it
  await 0;
  task();
}

/** Runs `task` and reports its outcome, awaited, to one of two functions. */
export async function attempt<Value>(
  task: () => Value | PromiseLike<Value>,
  onValue: (value: Value) => void,
  onError: (error: unknown) => void,
): Promise<void> {
  let value: Value;
  try {
    value = await task();
  } catch (error) {
    return onError(error);
  }
  onValue(value);
}
