// How the page's proxies look to code that inspects them. A proxy has every key and lists none, so a library
// would find on it whatever it probes for, and take it for an empty object.
import { create, defineProperty, objectPrototype, onArray, onString, ownKeys } from "../wire/builtins.js";

/** A bound function can be called and constructed, and has no `prototype` that traps must report. */
export const callableTarget = function () {}.bind(null);
// Or `cow.hasOwnProperty("name")` and logging would show the stand-in's own.
delete (callableTarget as { name?: string }).name;
delete (callableTarget as { length?: number }).length;

/** The one key that `for…in` finds on a handle. Its value differs for each, and so no two look equal. */
export const IDENTITY = "__cowbridgeHandle";

/** State libraries copy and compare plain objects, and leave the instances of a class alone. */
class Handle {
  toString(): string {
    return "[object Object]";
  }

  /** Some comparisons go by `valueOf`, if a class has its own. */
  valueOf(): this {
    return this;
  }
}
defineProperty(Handle.prototype, IDENTITY, { __proto__: null, enumerable: true } as object);

export const handleTarget: object = new Handle();

const standardNames = ownKeys(objectPrototype);

export const isStandardName = (key: string): boolean => onArray(standardNames, "includes", key);

/** What a proxy answers to the keys by which libraries ask what a value is. */
export const probes = create(null) as Record<string, unknown>;
// The language, Jest and Vitest, React, module interop, Vue 2 and Moment: "is this one of mine?"
for (const key of [
  "then",
  "toJSON",
  "prototype",
  "asymmetricMatch",
  "_isMockFunction",
  "$$typeof",
  "_debugInfo",
  "__esModule",
  "_isVue",
  "__ob__",
  "_isAMomentObject",
]) {
  probes[key] = undefined;
}
// Vue and MobX: "shall I leave this unwrapped?"
probes.__v_skip = true;
probes.isMobxAction = true;

/** Whole families of keys. "@@" stands in for a symbol in RxJS, Immutable, Ramda and redux-saga. */
const PROBE_PREFIXES = ["@@", "__v_", "__zone_symbol__"];

export function isProbe(key: string): boolean {
  for (let index = 0; index < PROBE_PREFIXES.length; index++) {
    if (onString<boolean>(key, "startsWith", PROBE_PREFIXES[index])) return true;
  }
  return key in probes;
}
