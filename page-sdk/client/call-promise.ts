// A native promise that pipelines. Only the keys that a promise lacks reach the proxy among its prototypes.
import { create, define, hasOwn, isObject, Promise, Proxy } from "../wire/builtins.js";
import type { PromiseClass } from "./request.js";

/** Gives a promise its other members. */
export interface Members {
  get(target: object, key: string | symbol): unknown;
}

const { get } = Reflect;
const promisePrototype = Promise.prototype;
const promiseTarget = create(promisePrototype) as object;

/** What is written to it stays on it, as on any promise. React keeps a promise's state there. */
export class CallPromise extends Promise<unknown> {
  #members: Members | undefined;

  constructor(start: ConstructorParameters<PromiseClass>[0]) {
    super(start);
  }

  static extend(promise: object, members: Members): void {
    (promise as CallPromise).#members = members;
  }

  static {
    const read = (target: object, key: string | symbol, promise: unknown): unknown => {
      const members = isObject(promise) && #members in promise ? promise.#members : undefined;
      // RxJS takes a last argument that has `schedule` for a scheduler, as in `merge(first, second)`.
      if (!members || hasOwn(promisePrototype, key) || key === "schedule") return get(target, key, promise);
      return members.get(target, key);
    };
    // So `await` takes it as it is, and `then` gives an ordinary promise.
    define(this.prototype, "constructor", Promise, false);
    Object.setPrototypeOf(this.prototype, new Proxy(promiseTarget, { __proto__: null, get: read } as object));
  }
}
