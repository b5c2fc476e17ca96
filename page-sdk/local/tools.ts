// What a content script may ask of the page. All of it is the page's own power, and the logic is elsewhere.
import { later, warn } from "../dom.js";
import {
  apply,
  create,
  getOwnPropertyDescriptor,
  onPromise,
  ownKeys,
  pristine,
  type Pristine,
  Promise,
  SafeWeakMap,
} from "../wire/builtins.js";
import { asyncIterator, classOf } from "../wire/kind.js";
import { PULSE_MS } from "../wire/messages.js";

export type Tools = Record<string, (...args: never[]) => unknown>;

const { Symbol } = globalThis;
const stack = getOwnPropertyDescriptor(new Error(), "stack")?.get;
const notes = new SafeWeakMap<object, unknown>();

/** The methods and getters of built-in classes, as they were at load. */
export const natives = create(null) as Record<string, Pristine>;
for (const name of "Function Symbol Date RegExp Map Set WeakMap WeakSet ArrayBuffer DataView Uint8Array URL Blob File Event".split(
  " ",
)) {
  natives[name] = pristine(name);
}
natives.Promise = onPromise;

export const tools = {
  __proto__: null,
  classOf,
  Symbol,
  for: Symbol.for,
  keyFor: Symbol.keyFor,
  wellKnown: (name: never) => Symbol[name],
  echo: (value: unknown) => value,
  native: (name: string, args: unknown[]): unknown => apply(natives[name]!, undefined, args),
  /** Keeps a note for `target`, or with none gives the one that it has. */
  note(target: object, note: unknown) {
    if (!note) return notes.get(target);
    notes.set(target, note);
    return undefined;
  },
  stack: (error: object) => stack && apply(stack, error, []),
  warn,
  iterator: (key: symbol, next: unknown, end: unknown) => ({
    next,
    return: end,
    [key]() {
      return this;
    },
  }),
  promise: (start: (resolve: unknown, reject: unknown) => void) =>
    new Promise((resolve, reject) => {
      // Firefox destroys a content script without a word. `start` also dies once the promise is settled.
      const watch = (): void => {
        try {
          if (!(asyncIterator in start)) later(watch, PULSE_MS);
        } catch (error) {
          reject(error);
        }
      };
      start(resolve, reject);
      watch();
    }),
} as unknown as Tools;

/** `Reflect` has a function for each. */
export const TRAPS = ownKeys(Reflect) as string[];
for (const name of TRAPS) tools[name] = Reflect[name as never];
