// A view's window. The browser's own members come from this world's window, which the page cannot patch.
import { STANDARD_CLASSES } from "../../../page-sdk/agent/classes.js";
import { deadObject } from "../../../page-sdk/wire/errors.js";
import type { PageValue } from "../local/page-value.js";
import { type Expandos, newExpandos } from "./expandos.js";
import type { Traits } from "./traits.js";
import type { Key } from "./wrapper.js";
import { Xray } from "./xray.js";

const isNative = (value: unknown): boolean =>
  typeof value === "function" &&
  /\{\s*\[native code\]\s*\}\s*$/.test(Function.prototype.toString.call(value));

/** Leaves out the content script's own globals, as far as they can be told from the browser's. */
function browserMember(key: Key): PropertyDescriptor | undefined {
  let holder: object | null = window;
  for (; holder && Reflect.getPrototypeOf(holder); holder = Reflect.getPrototypeOf(holder)) {
    const found = Reflect.getOwnPropertyDescriptor(holder, key);
    if (!found) continue;
    const isFrame = typeof key === "string" && /^\d+$/.test(key);
    return isFrame || !found.enumerable || isNative(found.get ?? found.value) ? found : undefined;
  }
  return undefined;
}

export class WindowXray extends Xray {
  readonly #expandos = newExpandos();
  readonly #methods = new WeakMap<object, object>();

  readonly #traits: Traits = {
    own: (_, key) => {
      if (STANDARD_CLASSES.includes(key as string)) {
        return { value: this.view.standards.classOf(key as string), writable: true, configurable: true };
      }
      const member = browserMember(key);
      if (!member) return undefined;
      const { enumerable, get, set, value } = member;
      if (!get) return { value: this.#show(value), writable: true, enumerable, configurable: true };
      return {
        get: () => this.#show(get.call(window)),
        set: set?.bind(window),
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

  #requireLife(): void {
    if (this.view.nuked) throw deadObject();
  }

  /** The browser's methods refuse a proxy as `this`. */
  #show(value: unknown): unknown {
    if (value === window) return this.proxy;
    if (typeof value !== "function" || value.prototype || !isNative(value)) return value;
    if (!this.#methods.has(value)) this.#methods.set(value, value.bind(window));
    return this.#methods.get(value);
  }
}
