// A view's window. The browser's own members come from this world's window, which the page cannot patch.
import { PAGE_FUNCTIONS, STANDARD_CLASSES } from "../../../page-sdk/agent/classes.js";
import { apply, isObject } from "../../../page-sdk/wire/builtins.js";
import { deadObject } from "../../../page-sdk/wire/errors.js";
import type { PageValue } from "../local/page-value.js";
import { PLAIN } from "../local/passage.js";
import { isCrossOrigin, isNode } from "../local/platform.js";
import type { Key } from "./contract.js";
import { isNative } from "./dom/interfaces.js";
import { listenerFor } from "./dom/listeners.js";
import { runOriginal } from "./dom/originals.js";
import { type Expandos, newExpandos } from "./expandos.js";
import type { Traits } from "./traits.js";
import { Xray } from "./xray.js";

/** An element whose id or name is `key`. The window of an Xray shows none, so markup cannot stand in for a missing member. */
function isNamedElement(key: Key): boolean {
  const named = Reflect.getPrototypeOf(Window.prototype)!;
  const value: unknown = Reflect.getOwnPropertyDescriptor(named, key)?.value;
  return isObject(value) && !isCrossOrigin(value) && (isNode(value) || value instanceof HTMLCollection);
}

/** Leaves out the content script's own globals, as far as they can be told from the browser's. */
function browserMember(key: Key): PropertyDescriptor | undefined {
  let holder: object | null = window;
  for (; holder && Reflect.getPrototypeOf(holder); holder = Reflect.getPrototypeOf(holder)) {
    const found = Reflect.getOwnPropertyDescriptor(holder, key);
    if (!found || (holder !== window && isNamedElement(key))) continue;
    const isFrame = typeof key === "string" && /^\d+$/.test(key);
    return isFrame || !found.enumerable || isNative(found.get ?? found.value) ? found : undefined;
  }
  return undefined;
}

/** Whether the bare name follows the window's. A class does not, since the extension's other code needs the real one. */
function isInherited(key: Key): boolean {
  if (!Object.hasOwn(globalThis, key)) return true;
  return !PAGE_FUNCTIONS.includes(key as string) && !!browserMember(key)?.enumerable;
}

export class WindowXray extends Xray {
  readonly #expandos = newExpandos();
  /** For each expando that is a variable too, what the global had under its name. */
  readonly #hidden = new Map<Key, PropertyDescriptor | undefined>();
  readonly #methods = new WeakMap<object, object>();

  readonly #traits: Traits = {
    own: (_, key) => {
      if (STANDARD_CLASSES.includes(key as string)) {
        return { value: this.view.standards.classOf(key as string), writable: true, configurable: true };
      }
      if (this.view.replacesWindow && PAGE_FUNCTIONS.includes(key as string) && this.view.owner.agent)
        return { value: this.#pageFunction(key as string), writable: true, configurable: true };
      // Chromium gives a content script no registry.
      if (key === "customElements" && this.view.owner.agent && !window.customElements) {
        const get = (): unknown =>
          this.adopt(runOriginal(this.page, { className: "Window", key, part: "get" }));
        return { get, enumerable: true, configurable: true };
      }
      const member = browserMember(key);
      if (!member) return undefined;
      const { enumerable, get, set, value } = member;
      if (!get) return { value: this.#show(value), writable: true, enumerable, configurable: true };
      return {
        get: () => this.#show(get.call(window)),
        set: set && ((given: unknown) => set.call(window, listenerFor(this.view, given))),
        enumerable,
        configurable: true,
      };
    },
    keys: () => Reflect.ownKeys(window).filter((key) => key !== "wrappedJSObject"),
  };

  override get page(): PageValue {
    this.#requireLife();
    return this.view.pageWindow;
  }

  override get kind(): string {
    return "Window";
  }

  protected override get traits(): Traits {
    return this.#traits;
  }

  protected override get expandos(): Expandos {
    this.#requireLife();
    return this.#expandos;
  }

  protected override get standardPrototype(): object {
    return Reflect.getPrototypeOf(window)!;
  }

  protected override searched(key: Key): object | null {
    return isNamedElement(key) ? null : super.searched(key);
  }

  /** In Firefox a script's global inherits from its window, so `window.name = 1` makes or hides a variable. */
  override defineProperty(standIn: object, key: Key, descriptor: PropertyDescriptor): boolean {
    if (this.view.replacesWindow && !this.#hidden.has(key) && isInherited(key)) {
      const hidden = Reflect.getOwnPropertyDescriptor(globalThis, key);
      const isDefined = Reflect.defineProperty(globalThis, key, {
        get: () => Reflect.get(this.#expandos.properties, key, this.proxy),
        set: (value: unknown) => {
          Reflect.set(this.proxy, key, value);
        },
        enumerable: true,
        configurable: true,
      });
      if (isDefined) this.#hidden.set(key, hidden);
    }
    return super.defineProperty(standIn, key, descriptor);
  }

  override deleteProperty(standIn: object, key: Key): boolean {
    if (!super.deleteProperty(standIn, key)) return false;
    const hidden = this.#hidden.get(key);
    if (hidden) Reflect.defineProperty(globalThis, key, hidden);
    else if (this.#hidden.has(key)) Reflect.deleteProperty(globalThis, key);
    this.#hidden.delete(key);
    return true;
  }

  /** `fetch` and `structuredClone` read their arguments, so they get copies. */
  #pageFunction(name: string): unknown {
    const { view } = this;
    const callee = view.standards.classOf(name) as object;
    if (name === "Proxy" || name === "eval") return callee;
    if (!this.#methods.has(callee)) {
      const call = (...args: unknown[]): unknown =>
        this.ask("apply", (draft) => [
          draft.value(callee, PLAIN),
          draft.value(undefined, PLAIN),
          draft.list(args, { ...view.exportsTo(view.agent), copies: true }),
        ]);
      this.#methods.set(callee, call);
    }
    return this.#methods.get(callee);
  }

  #requireLife(): void {
    if (this.view.nuked) throw deadObject();
  }

  /** The browser's methods refuse a proxy as `this`. */
  #show(value: unknown): unknown {
    if (value === window) return this.proxy;
    if (typeof value !== "function" || value.prototype || !isNative(value)) return value;
    if (!this.#methods.has(value)) {
      const takesListener = /^(add|remove)EventListener$/.test(value.name);
      const isTimer = /^set(Timeout|Interval)$/.test(value.name);
      const call = (method: typeof value, self: unknown, args: unknown[]): unknown => {
        if (isTimer && this.view.replacesWindow && typeof args[0] === "function")
          args[0] = args[0].bind(this.proxy);
        if (takesListener && args.length > 1) args[1] = listenerFor(this.view, args[1]);
        const result: unknown = apply(method, self === this.proxy ? window : self, args);
        return result === window ? this.proxy : result;
      };
      this.#methods.set(value, new Proxy(value, { apply: call }));
    }
    return this.#methods.get(value);
  }
}
