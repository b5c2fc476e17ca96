// The tools that only Xrays of the window and the export helpers need.
import { natives, tools } from "../local/tools.js";
import {
  apply,
  create,
  defineProperty,
  each,
  freeze,
  getPrototypeOf,
  isArray,
  isObject,
  keys,
  objectPrototype,
  Proxy,
  SafeMap,
} from "../wire/builtins.js";
import { DOM_CLASSES, STANDARD_CLASSES } from "./classes.js";

type Descriptors = Record<string, PropertyDescriptor>;

const { construct } = Reflect;

/** Own and inherited descriptors, in objects with no prototype. */
function membersOf(holder: object | null | undefined): Descriptors {
  const members = create(null) as Descriptors;
  for (; holder && holder !== objectPrototype; holder = getPrototypeOf(holder)) {
    for (const [key, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(holder))) {
      members[key] ??= Object.setPrototypeOf(descriptor, null) as PropertyDescriptor;
    }
  }
  return members;
}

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
  if (!isArray(value) && getPrototypeOf(value) !== objectPrototype) return;
  each(keys(freeze(value)), (key) => deepFreeze(value[key as never], seen));
}

export function addAgentTools(): void {
  const globals = globalThis as unknown as Record<string, { prototype: object } | undefined>;
  const constructors = create(null) as Record<string, unknown>;
  const statics = create(null) as Record<string, Descriptors>;
  const members = create(null) as Record<string, Descriptors>;
  for (const name of STANDARD_CLASSES) {
    constructors[name] = globals[name];
    statics[name] = Object.getOwnPropertyDescriptors(globals[name] ?? {});
  }
  for (const name of Object.keys(DOM_CLASSES)) {
    const own = (members[name] = membersOf(globals[name]?.prototype));
    // A getter here may give a function, which must not be called.
    natives[name] = (self, key, ...args) => apply(own[key]!.get ?? own[key]!.value, self, args) as never;
  }

  Object.assign(tools, {
    forwarder,
    deepFreeze: (value: unknown) => deepFreeze(value, new SafeMap()),
    standard: (name: string) => constructors[name],
    static: (name: string, key: string, args: unknown[]) =>
      apply(statics[name]![key]!.value, constructors[name], args),
    assign: (name: string, key: string, self: unknown, value: unknown) =>
      apply(members[name]![key]!.set!, self, [value]),
  });
}
