// A waiver shows an object as the page sees it, and so does whatever is reached through it.
import { isObject } from "../../../page-sdk/wire/builtins.js";
import { malformed } from "../../../page-sdk/wire/decode.js";
import { PLAIN } from "../local/passage.js";
import { describe } from "./classify.js";
import type { Key } from "./contract.js";
import { attempt } from "./dom/attempt.js";
import { handlerBehind } from "./dom/claims.js";
import { HANDOFF, handoffOf } from "./dom/frames.js";
import { listenerBehind } from "./dom/listeners.js";
import { beforeHook, beforeResponse, replacesGetter } from "./dom/responses.js";
import { answerForSlots } from "./slots.js";
import { fix, Wrapper } from "./wrapper.js";

export class Waiver extends Wrapper implements ProxyHandler<object> {
  get(_: object, key: Key): unknown {
    if (key === HANDOFF) return handoffOf(this);
    if (key === "response") this.guard(beforeResponse);
    const read = this.guard((page) => page.link.run("get", page, key));
    if (read === undefined) return attempt(() => answerForSlots(this.page, key));
    return listenerBehind(handlerBehind(this.page, key, read)) ?? this.adopt(read);
  }

  set(_: object, key: Key, value: unknown, receiver: unknown): boolean {
    const { page } = this;
    if (receiver !== this.proxy) return Reflect.set(Object.create(null), key, value, receiver);
    if (typeof value === "function") this.guard(() => beforeHook(page, key));
    const write = this.ask("set", (draft) => [
      draft.value(page, PLAIN),
      draft.value(key, PLAIN),
      draft.value(value, this.passage()),
    ]);
    return write === true;
  }

  has(standIn: object, key: Key): boolean {
    return this.reflect("has", key) === true || !Reflect.deleteProperty(standIn, key);
  }

  deleteProperty(standIn: object, key: Key): boolean {
    return this.reflect("deleteProperty", key) === true && Reflect.deleteProperty(standIn, key);
  }

  getOwnPropertyDescriptor(standIn: object, key: Key): PropertyDescriptor | undefined {
    const fields = this.guard((page) => {
      const found = describe(page, key);
      return key === "response" && replacesGetter(found?.get) ? describe(page, key) : found;
    });
    if (!fields) return void Reflect.deleteProperty(standIn, key);
    const { enumerable, configurable, writable, value, get, set } = fields;
    const body =
      "value" in fields
        ? { value: this.adopt(value), writable: !!writable }
        : { get: this.adopt(get), set: this.adopt(set) };
    return fix(standIn, key, {
      ...body,
      enumerable: !!enumerable,
      configurable: !!configurable,
    } as PropertyDescriptor);
  }

  defineProperty(standIn: object, key: Key, descriptor: PropertyDescriptor): boolean {
    if (!this.defineReal(key, descriptor)) return false;
    if (descriptor.configurable === false || Object.hasOwn(standIn, key)) {
      // With the value as it was given, which the engine compares, and which may be an Xray.
      fix(standIn, key, { ...this.getOwnPropertyDescriptor({}, key), ...descriptor });
    }
    return true;
  }

  ownKeys(standIn: object): Key[] {
    const keys = this.realKeys();
    if (!Reflect.isExtensible(standIn)) {
      const present = new Set(keys);
      for (const key of Reflect.ownKeys(standIn)) if (!present.has(key)) Reflect.deleteProperty(standIn, key);
    }
    return keys;
  }

  getPrototypeOf(standIn: object): object | null {
    if (!this.view.isAlive(this) && Reflect.isExtensible(standIn)) return null;
    const prototype = this.reflect("getPrototypeOf");
    return isObject(prototype) || prototype === null ? prototype : malformed();
  }

  setPrototypeOf(_: object, prototype: object | null): boolean {
    const done = this.ask("setPrototypeOf", (draft) => [
      draft.value(this.page, PLAIN),
      draft.value(prototype, this.passage()),
    ]);
    return done === true;
  }

  isExtensible(standIn: object): boolean {
    if (!this.view.isAlive(this)) return Reflect.isExtensible(standIn);
    return this.reflect("isExtensible") === true || !this.#seal(standIn);
  }

  preventExtensions(standIn: object): boolean {
    return this.reflect("preventExtensions") === true && this.#seal(standIn);
  }

  /** A proxy may refuse new properties only if its stand-in does, and has the same keys. */
  #seal(standIn: object): boolean {
    if (!Reflect.isExtensible(standIn)) return true;
    for (const key of this.realKeys()) {
      if (!Object.hasOwn(standIn, key)) Reflect.defineProperty(standIn, key, { configurable: true });
    }
    Reflect.setPrototypeOf(standIn, this.getPrototypeOf(standIn));
    return Reflect.preventExtensions(standIn);
  }
}
