// The tools that only Xrays of the window and the export helpers need.
import { tools } from "../local/tools.js";
import {
  apply,
  create,
  define,
  defineProperty,
  each,
  freeze,
  getOwnPropertyDescriptor,
  isArray,
  isObject,
  keys,
  Proxy,
  SafeMap,
  stringify,
} from "../wire/builtins.js";
import { classOf, kindOf } from "../wire/kind.js";
import { KEPT_DOM_CLASSES, PAGE_FUNCTIONS, STANDARD_CLASSES } from "./classes.js";
import { dataOf } from "./data.js";
import { holdsStandIn, placeStandIn, ringAt } from "./handlers.js";
import { deref, indexIn, serialOf, weakRefTo } from "./serials.js";
import { borrow, firstSeen, keep, keepAll } from "./originals.js";
import { moverFrom } from "./realms.js";
import { keepResponses, responseOf } from "./responses.js";
import { catchAt, store, storeCaught, stored } from "./stored.js";

type Descriptors = Record<string, PropertyDescriptor>;

const { construct } = Reflect;

function forwarder(wrapper: () => unknown, name: string, length: number): object {
  const target = function (): void {};
  defineProperty(target, "name", { __proto__: null, value: name } as object);
  defineProperty(target, "length", { __proto__: null, value: length } as object);
  // A proxy, so that it shows no source and still takes the page's properties.
  return new Proxy(target, {
    __proto__: null,
    apply: (_: unknown, self: unknown, args: unknown[]) => apply(wrapper, self, args),
    construct: (_: unknown, args: unknown[]) => construct(wrapper, args),
  } as object);
}

/** Only for a fresh clone, which holds no getter. */
function deepFreeze(value: unknown, seen: Map<object, true>): void {
  if (!isObject(value) || seen.has(value)) return;
  seen.set(value, true);
  if (!isArray(value) && kindOf(value) !== "Plain") return;
  each(keys(freeze(value)), (key) => deepFreeze(value[key as never], seen));
}

/** The wire leaves out an array's named properties, such as a match's `index`, so they come apart. */
function withNames(clone: unknown, named: { array: object; key: string; value: unknown }[]): unknown {
  each(named, ({ array, key, value }) => define(array, key, value, true));
  return clone;
}

const { isRawJSON } = JSON as JSON & { isRawJSON?: (value: unknown) => boolean };

/** The JSON of an object that stands there for a primitive. */
function primitiveJsonOf(value: object): string | undefined {
  const kind = classOf(value);
  const isBoxed = kind === "Number" || kind === "String" || kind === "Boolean";
  return isBoxed || isRawJSON?.(value) ? stringify(value) : undefined;
}

export function addAgentTools(): void {
  const globals = globalThis as unknown as Record<string, { prototype: object } | undefined>;
  const constructors = create(null) as Record<string, unknown>;
  const statics = create(null) as Record<string, Descriptors>;
  for (const name of [...STANDARD_CLASSES, ...PAGE_FUNCTIONS, ...KEPT_DOM_CLASSES])
    constructors[name] = globals[name];
  for (const name of [...STANDARD_CLASSES, "Atomics"])
    statics[name] = Object.getOwnPropertyDescriptors(globals[name] ?? {});
  for (const name of KEPT_DOM_CLASSES) keepAll(globals[name]?.prototype ?? {});
  const getEvent = getOwnPropertyDescriptor(globals, "event")?.get;
  const currentEvent = (): unknown => getEvent && apply(getEvent, globals, []);

  Object.assign(tools, {
    forwarder,
    dataOf,
    primitiveJsonOf,
    keep,
    firstSeen,
    borrow,
    holdsStandIn,
    ringAt,
    indexIn,
    serialOf,
    weakRefTo,
    deref,
    keepResponses,
    responseOf,
    cloned: ({ 0: clone, 1: named }: never[]) => withNames(clone, named!),
    deepFreeze: (value: unknown) => deepFreeze(value, new SafeMap()),
    standard: (name: string) => constructors[name] ?? globals[name],
    static: (name: string, key: string, args: unknown[]) =>
      apply(statics[name]![key]!.value, constructors[name], args),
    moveTo: moverFrom(globals),
    currentEvent,
    catchAt,
    store,
    stored,
    storeCaught,
    storeCurrent: (token: object) => store(token, currentEvent()),
    placeStandIn: (target: object, key: string, slot: never) => placeStandIn(target, key, slot, currentEvent),
  });
}
