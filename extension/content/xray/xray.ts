// An Xray shows an object as its class defines it. The page's getters, methods and patches stay hidden.
import { deadObject } from "../../../page-sdk/wire/errors.js";
import { classify } from "./classify.js";
import type { Key } from "./contract.js";
import { HANDOFF, handoffOf } from "./dom/frames.js";
import { addExpandos, type Expandos, findExpandos } from "./expandos.js";
import { type Traits, traitsOf } from "./traits.js";
import { fix, Wrapper } from "./wrapper.js";

const WAIVER_KEY = "wrappedJSObject";

/** Classes that `Object.prototype.toString` knows by an internal slot, which a proxy lacks. */
function tagOf(kind: string): string | undefined {
  if (kind.endsWith("Error")) return "Error";
  return kind === "Date" || kind === "RegExp" ? kind : undefined;
}

export class Xray extends Wrapper implements ProxyHandler<object> {
  get kind(): string {
    return classify(this.page);
  }

  protected get traits(): Traits {
    return traitsOf(this.kind);
  }

  protected get expandos(): Expandos | undefined {
    return findExpandos(this.page, this.view.life);
  }

  protected get standardPrototype(): object {
    return this.view.prototypes.of(this.kind);
  }

  inherits(key: Key): boolean {
    const prototype = this.searched(key);
    return !!prototype && key in prototype;
  }

  get(_: object, key: Key, receiver: unknown): unknown {
    if (key === HANDOFF) return handoffOf(this);
    const own = this.#own(key);
    if (own) return own.get ? Reflect.apply(own.get, receiver, []) : own.value;
    const prototype = this.searched(key);
    const value: unknown = prototype ? Reflect.get(prototype, key, receiver) : undefined;
    return value === undefined && key === Symbol.toStringTag ? tagOf(this.kind) : value;
  }

  set(_: object, key: Key, value: unknown, receiver: unknown): boolean {
    // The language's own assignment, on an object that has just this property.
    const own = this.#own(key);
    const holder = Object.create(this.getPrototypeOf(), own ? { [key]: own } : {}) as object;
    return Reflect.set(holder, key, value, receiver);
  }

  has(_: object, key: Key): boolean {
    return !!this.#own(key) || this.inherits(key);
  }

  getOwnPropertyDescriptor(standIn: object, key: Key): PropertyDescriptor | undefined {
    const own = this.#own(key);
    const fixed = Reflect.getOwnPropertyDescriptor(standIn, key);
    return own && fix(standIn, key, fixed ? { ...own, configurable: false } : own);
  }

  defineProperty(standIn: object, key: Key, descriptor: PropertyDescriptor): boolean {
    const done = this.traits.writesThrough?.(this, key, descriptor)
      ? this.defineReal(key, descriptor)
      : Reflect.defineProperty(this.#ownExpandos().properties, key, descriptor);
    if (done && (descriptor.configurable === false || Object.hasOwn(standIn, key))) {
      fix(standIn, key, { ...this.#own(key), ...descriptor, configurable: false });
    }
    return done;
  }

  deleteProperty(_: object, key: Key): boolean {
    const properties = this.expandos?.properties;
    if (properties && key in properties) return Reflect.deleteProperty(properties, key);
    const own = this.traits.own(this, key);
    return (
      !own || !this.traits.writesThrough?.(this, key, own) || this.reflect("deleteProperty", key) === true
    );
  }

  ownKeys(): Key[] {
    const { traits } = this;
    const shown = traits.keys(this).filter((key) => traits.own(this, key));
    return [...new Set([...Reflect.ownKeys(this.expandos?.properties ?? {}), ...shown])];
  }

  getPrototypeOf(): object | null {
    if (!this.view.isAlive(this)) return null;
    const prototype = this.expandos?.prototype;
    return prototype === undefined ? this.standardPrototype : prototype;
  }

  setPrototypeOf(_: object, prototype: object | null): boolean {
    this.#ownExpandos().prototype = prototype;
    return true;
  }

  preventExtensions(): boolean {
    if (!this.view.isAlive(this)) throw deadObject();
    return false;
  }

  /** This world's DOM prototypes may have a `wrappedJSObject`, which would get around `allowWaivers`. */
  protected searched(key: Key): object | null {
    return key === WAIVER_KEY ? null : this.getPrototypeOf();
  }

  #ownExpandos(): Expandos {
    return this.expandos ?? addExpandos(this.page, this.view.life);
  }

  #own(key: Key): PropertyDescriptor | undefined {
    const expando = Reflect.getOwnPropertyDescriptor(this.expandos?.properties ?? {}, key);
    if (expando) return expando;
    if (key !== WAIVER_KEY) return this.traits.own(this, key);
    const { view, proxy } = this;
    return view.allowWaivers
      ? { get: () => view.waive(proxy), enumerable: false, configurable: true }
      : undefined;
  }
}
