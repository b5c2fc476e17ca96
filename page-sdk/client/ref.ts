// The proxies that the page holds. They only build requests: the host enforces everything.
import {
  apply,
  isObject,
  join,
  NONE,
  noop,
  objectPrototype,
  onPromise,
  Proxy,
  SafeMap,
} from "../wire/builtins.js";
import { asyncIterator } from "../wire/kind.js";
import type { Operation } from "../wire/messages.js";
import { REF } from "../wire/ref-mark.js";
import type { CallPromise } from "./call-promise.js";
import { describeUnawaited } from "./describe.js";
import type { Emit } from "./emitter.js";
import { type Handle, handleFailure, type PromiseClass, type Request } from "./request.js";
import { callableTarget, handleTarget, IDENTITY, isProbe, isStandardName, probes } from "./stand-ins.js";

/** The client that a ref belongs to. The helpers of one SDK copy call this on the refs of another. */
export interface Owner {
  /** The native promise that a call gives. With none, it gives a proxy that can be called in turn. */
  readonly callPromise: typeof CallPromise | undefined;
  request(
    operation: Operation,
    ref: Ref,
    path: readonly string[],
    values?: unknown[],
    promiseClass?: PromiseClass,
  ): Request;
  release(value: object): void;
  /** Counts a `using` declaration, and returns what ends it. */
  use(ref: Ref): () => void;
  emit: Emit;
}

/** "unawaited" is a path or a call's result, and "promise" a call's result as a native promise. */
type Shape = "handle" | "function" | "unawaited" | "promise";

const { dispose, toPrimitive, toStringTag } = Symbol;

/** Paths are cached for stable identity, but keys may be data, so only this many for each parent. */
const CACHED_PATHS = 256;

/** The fraction tells this SDK copy's handles from any other's. */
let lastIdentity = Math.random();

export const refOf = (value: unknown): Ref | undefined =>
  isObject(value) ? (value as { [REF]?: Ref })[REF] : undefined;

/** Shared, as a promise's is, since a burst of calls would keep a closure for each. */
function then(this: object, first: unknown, second: unknown): unknown {
  return onPromise(refOf(this)!.read().promise, "then", first, second);
}

/** A root, a handle or a call's result, or a path from one of them. It is its own proxy's handler. */
export class Ref implements ProxyHandler<object> {
  declare readonly client: Owner;
  declare readonly base: Handle | Request | undefined;
  declare readonly path: readonly string[];
  /** The ref that the path starts from. Holding it keeps a handle from being collected. */
  declare readonly start: Ref;
  /** What the page holds. */
  declare readonly proxy: object;
  /** An unawaited path or result, as opposed to a handle. */
  declare readonly thenable: boolean;
  declare released?: true;
  declare identity?: number;
  #parent: Ref | undefined;
  #children: Map<string, object> | undefined;

  constructor(client: Owner, base: Handle | Request | undefined, shape: Shape, parent?: Ref, key?: string) {
    this.client = client;
    this.base = base;
    this.#parent = parent;
    this.path = parent ? join(parent.path, [key!]) : NONE;
    this.start = parent?.start ?? this;
    this.thenable = shape === "unawaited" || shape === "promise";
    if (shape === "promise") {
      this.proxy = (base as Request).promise;
      client.callPromise!.extend(this.proxy, this);
    } else this.proxy = new Proxy(shape === "handle" ? handleTarget : callableTarget, this);
  }

  /** The request whose outcome this ref stands for. A path is read anew each time. */
  read(): Request {
    return this.#parent ? this.client.request("get", this, this.path) : (this.base as Request);
  }

  /** The path to a member, whatever its name. */
  child(key: string): Ref {
    return new Ref(this.client, this.base, "unawaited", this, key);
  }

  get(target: object, key: string | symbol): unknown {
    if (key === REF) return this;
    const cached = this.#children?.get(key as string);
    if (cached) return cached;
    const special = this.thenable ? this.#unawaitedMember(key) : this.#handleMember(target, key);
    if (special !== undefined) return special;
    const isOfFunction = target === callableTarget && (key === "call" || key === "apply" || key === "bind");
    if (typeof key === "symbol" || isOfFunction || isStandardName(key)) return target[key as never];
    if (isProbe(key)) return probes[key];
    const { proxy } = this.child(key);
    this.#children ??= new SafeMap();
    if (this.#children.size < CACHED_PATHS) this.#children.set(key, proxy);
    return proxy;
  }

  has(target: object, key: string | symbol): boolean {
    return (this.thenable && key === "then") || key in target;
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

  #unawaitedMember(key: string | symbol): unknown {
    // Before any closure is made, since every awaited call comes here.
    return key === "then" ? then : this.#promiseMember(key);
  }

  #promiseMember(key: string | symbol): unknown {
    switch (key) {
      case "catch":
      case "finally":
        return (handler: unknown) => onPromise(this.read().promise, key, handler);
      case asyncIterator:
        return () => this.#iterate();
      case "toString":
      case toPrimitive:
        return () => describeUnawaited(this.base, this.path);
      case dispose:
        return this.#parent ? undefined : this.client.use(this);
    }
    return undefined;
  }

  #handleMember(target: object, key: string | symbol): unknown {
    if (key === dispose) return this.client.use(this);
    if (target !== handleTarget) return undefined;
    // A handle's class is for libraries to see. By name, it has the page's own.
    if (key === "constructor") return objectPrototype.constructor;
    if (key === "__proto__") return objectPrototype;
    if (key !== IDENTITY && key !== toStringTag) return undefined;
    // Deep comparisons and deep copies go by the tag, and leave alone what has an unknown one.
    this.identity ??= ++lastIdentity;
    return `Handle ${this.identity}`;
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
    const { client, path } = this;
    const request = client.request(operation, this, path, args, client.callPromise);
    return new Ref(client, request, client.callPromise ? "promise" : "unawaited").proxy;
  }

  /** Lets `for await` take a call's result without awaiting it first. */
  #iterate(): object {
    const { promise } = this.read();
    let iterator: Record<string, () => unknown> | undefined;
    const step =
      (name: string) =>
      async (...args: unknown[]) => {
        iterator ??= ((await promise) as Record<symbol, () => never>)[asyncIterator]!();
        return await apply(iterator![name] ?? noop, iterator, args);
      };
    return { next: step("next"), return: step("return") };
  }
}

// Traps are looked up on the handler, which must not inherit any from a polluted Object.prototype.
Object.setPrototypeOf(Ref.prototype, null);
