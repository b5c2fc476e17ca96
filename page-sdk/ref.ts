// The proxies that the page holds. They only build requests: the background enforces everything.
import {
  apply,
  isObject,
  join,
  NONE,
  noop,
  objectPrototype,
  onArray,
  onString,
  ownKeys,
  pristine,
  Proxy,
  SafeMap,
} from "./wire/builtins.js";
import type { Client } from "./client.js";
import type { Handle } from "./handles.js";
import { handleFailure, type Request } from "./request.js";
import { asyncIterator } from "./wire/kind.js";
import type { Operation } from "./wire/messages.js";
import { REF } from "./wire/ref-mark.js";

const { dispose } = Symbol;
const onPromise = pristine("Promise");

const standardNames = ownKeys(objectPrototype);

// A bound function can be called and constructed, and has no `prototype` that traps must report.
export const callableTarget = function () {}.bind(null);
const objectTarget = {};

/** Paths are cached for stable identity, but keys may be data, so only this many for each parent. */
const CACHED_PATHS = 256;

export const refOf = (value: unknown): Ref | undefined =>
  isObject(value) ? (value as { [REF]?: Ref })[REF] : undefined;

/** Shared, as a promise's is, since a burst of calls would keep a closure for each. */
function then(this: object, first: unknown, second: unknown): unknown {
  return onPromise(refOf(this)!.read().promise, "then", first, second);
}

/** A root, a handle or a call's result, or a path from one of them. It is its own proxy's handler. */
export class Ref implements ProxyHandler<object> {
  declare readonly client: Client;
  declare readonly base: Handle | Request | undefined;
  declare readonly path: readonly string[];
  /** The ref that the path starts from. Holding it keeps a handle from being collected. */
  declare readonly start: Ref;
  declare readonly proxy: object;
  /** An unawaited path or result, as opposed to a handle. */
  declare readonly thenable: boolean;
  declare released?: true;
  #parent: Ref | undefined;
  #children: Map<string, object> | undefined;

  constructor(
    client: Client,
    base: Handle | Request | undefined,
    shape: "handle" | "stream" | "function" | "promise",
    parent?: Ref,
    key?: string,
  ) {
    this.client = client;
    this.base = base;
    this.#parent = parent;
    this.path = parent ? join(parent.path, [key!]) : NONE;
    this.start = parent?.start ?? this;
    this.thenable = shape === "promise";
    this.proxy = new Proxy(this.thenable || shape === "function" ? callableTarget : objectTarget, this);
  }

  /** The request whose outcome this ref stands for. A path is read anew each time. */
  read(): Request {
    return this.#parent ? this.client.request("get", this, this.path) : (this.base as Request);
  }

  get(target: object, key: string | symbol): unknown {
    if (key === REF) return this;
    const cached = this.#children?.get(key as string);
    if (cached) return cached;
    if (this.thenable) {
      if (key === "then") return then;
      // A promise's own two work on any thenable.
      if (key === "catch" || key === "finally")
        return (handler: unknown) => onPromise(this.proxy, key, handler);
      if (key === asyncIterator) return () => this.#iterate();
    } else if (key === dispose) return () => this.client.release(this.proxy);
    const callable = target === callableTarget;
    if (
      typeof key === "symbol" ||
      onArray<boolean>(standardNames, "includes", key) ||
      (callable && (key === "call" || key === "apply" || key === "bind"))
    ) {
      return target[key as never];
    }
    // Promises, JSON, React and Vue probe any object for these, and must not find a path.
    if (key === "__v_skip") return true;
    if (key === "then" || key === "toJSON" || key === "$$typeof" || key === "prototype") return undefined;
    if (onString<string>(key, "slice", 0, 4) === "__v_") return undefined;
    const { proxy } = new Ref(this.client, this.base, "promise", this, key);
    const children = (this.#children ??= new SafeMap());
    if (children.size < CACHED_PATHS) children.set(key, proxy);
    return proxy;
  }

  set(_: object, key: string | symbol, value: unknown): boolean {
    return this.#assign("set", key, [value]);
  }

  deleteProperty(_: object, key: string | symbol): boolean {
    return this.#assign("remove", key);
  }

  defineProperty(target: object, key: string | symbol, descriptor: PropertyDescriptor): boolean {
    return (
      "value" in descriptor && descriptor.configurable !== false && this.set(target, key, descriptor.value)
    );
  }

  apply(_: object, self: unknown, args: unknown[]): object {
    const receiver = self === this.#parent?.proxy ? undefined : refOf(self);
    return receiver ? this.#invoke("apply", join([self], args)) : this.#invoke("call", args);
  }

  construct(_: object, args: unknown[]): object {
    return this.#invoke("new", args);
  }

  setPrototypeOf(): boolean {
    return false;
  }

  preventExtensions(): boolean {
    return false;
  }

  /** Nobody can await this, so its failure becomes an "error" event. */
  #assign(operation: Operation, key: string | symbol, args?: unknown[]): boolean {
    if (typeof key !== "string") return false;
    const { client } = this;
    handleFailure(client.request(operation, this, join(this.path, [key]), args), (error) =>
      client.emit("error", error),
    );
    return true;
  }

  #invoke(operation: Operation, args: unknown[]): object {
    return new Ref(this.client, this.client.request(operation, this, this.path, args), "promise").proxy;
  }

  /** Lets `for await` take a call's result without awaiting it first. */
  #iterate(): object {
    const { promise } = this.read();
    let iterator: Record<string, () => unknown> | undefined;
    const step = (name: string) => async () => {
      iterator ??= ((await promise) as Record<symbol, () => never>)[asyncIterator]!();
      return await apply(iterator![name] ?? noop, iterator, []);
    };
    return { next: step("next"), return: step("return") };
  }
}

// Traps are looked up on the handler, which must not inherit any from a polluted Object.prototype.
Object.setPrototypeOf(Ref.prototype, null);
// Or `cow.hasOwnProperty("name")` and logging would show the stand-in's own.
delete (callableTarget as { name?: string }).name;
delete (callableTarget as { length?: number }).length;
