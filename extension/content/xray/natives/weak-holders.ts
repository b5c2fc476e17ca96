// A wrapper that nobody holds is collected, and made again when its object next arrives. So what holds a wrapper
// weakly would lose it while the page's object lives. These classes hold that object instead, as Firefox's do.
import { apply, define } from "../../../../page-sdk/wire/builtins.js";
import type { PageValue } from "../../local/page-value.js";
import { type Wrapped, wrapperOf } from "../contract.js";
import { addExpandos, findExpandos } from "../expandos.js";
import type { Callable } from "./native.js";

type Class = new (...args: unknown[]) => object;

/** The wrapper of an event target lives as long as the target does. */
function collectable(value: unknown): Wrapped | undefined {
  const wrapper = wrapperOf(value);
  return wrapper?.view.isAlive(wrapper) && typeof wrapper.page.address === "number" ? wrapper : undefined;
}

/** What stands for `value` as a weak key. Only to `keep` something under it is one made. */
function keyFor(value: unknown, keep: boolean): unknown {
  const wrapper = collectable(value);
  if (!wrapper) return value;
  const { page, view, waived } = wrapper;
  const expandos = findExpandos(page, view.life) ?? (keep ? addExpandos(page, view.life) : undefined);
  return expandos?.weakKeys[waived ? "waiver" : "xray"] ?? value;
}

function collectionLike(Base: Class): Class {
  const Heir = class extends Base {};
  const has = Base.prototype.has as Callable;
  for (const name of Object.getOwnPropertyNames(Base.prototype)) {
    if (name === "constructor") continue;
    const method = Base.prototype[name] as Callable;
    const keeps = !/^(get|has|delete)$/.test(name);
    const run = function (this: object, key: unknown, given: unknown): unknown {
      // The script's own object becomes a wrapper when the page is given it, and may have been a key before.
      const own = wrapperOf(key) && !apply(has, this, [key]) ? keyFor(key, keeps) : key;
      const computes = name === "getOrInsertComputed" && typeof given === "function";
      return apply(method, this, [own, computes ? () => given(key) : given]);
    };
    define(Heir.prototype, name, run, false);
  }
  return Heir;
}

class PageWeakRef extends WeakRef<WeakKey> {
  #read: (() => unknown) | undefined;

  constructor(target: WeakKey) {
    super(target);
    const wrapper = wrapperOf(target);
    if (!wrapper?.page.link.isAgent) return;
    const { view, page } = wrapper;
    const { link } = page;
    const held = link.run("weakRefTo", page) as PageValue;
    // As in Firefox, a waiver comes back as an Xray.
    this.#read = () => (view.nuked || link.closed ? undefined : view.wrap(link.run("deref", held), false));
  }

  override deref(): WeakKey | undefined {
    return this.#read ? (this.#read() as WeakKey | undefined) : super.deref();
  }
}

class PageRegistry extends FinalizationRegistry<unknown> {
  override register(target: WeakKey, held: unknown, token?: WeakKey): void {
    super.register(keyFor(target, true) as WeakKey, held, keyFor(token, true) as WeakKey | undefined);
  }

  override unregister(token: WeakKey): boolean {
    return super.unregister(keyFor(token, false) as WeakKey);
  }
}

/** What was made before is still an instance, and the proxy keeps a library from taking the class for a polyfill. */
function replace(name: string, Heir: Class): void {
  const Base = Reflect.getPrototypeOf(Heir) as Class;
  const replacement = new Proxy(Heir, {});
  const hasInstance = function (this: Class, value: unknown): boolean {
    return apply(Function.prototype[Symbol.hasInstance], this === replacement ? Base : this, [value]);
  };
  Object.defineProperties(Heir, { name: { value: name }, [Symbol.hasInstance]: { value: hasInstance } });
  define(Heir.prototype, "constructor", replacement, false);
  define(globalThis, name, replacement, false);
}

export function adaptWeakHolders(): void {
  replace("WeakMap", collectionLike(WeakMap as Class));
  replace("WeakSet", collectionLike(WeakSet as Class));
  replace("WeakRef", PageWeakRef as Class);
  replace("FinalizationRegistry", PageRegistry as Class);
}
