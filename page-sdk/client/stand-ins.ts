// How the page's proxies look to code that inspects them. A proxy has every key and lists none, so a library
// would find on it whatever it probes for, and take it for an empty object.
import { defineProperty, objectPrototype, onArray, ownKeys } from "../wire/builtins.js";
import { matches } from "../wire/methods.js";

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
export const probes = {
  __proto__: null,
  // The language, Jest and Vitest, and React: "is this one of mine?"
  then: undefined,
  toJSON: undefined,
  prototype: undefined,
  asymmetricMatch: undefined,
  $$typeof: undefined,
  _debugInfo: undefined,
  // Vue and MobX: "shall I leave this unwrapped?"
  __v_skip: true,
  isMobxAction: true,
} as Record<string, unknown>;

/** "@@" stands in for a symbol in RxJS, Immutable, Ramda and redux-saga. "__v_" begins each of Vue's flags. */
export const isProbe = (key: string): boolean => key in probes || matches(/^(?:@@|__v_)/, key);
