// Adapts those of the language's own functions that need a real object, or that would misread a proxy.
import { ERRORS } from "../../../../page-sdk/agent/classes.js";
import { apply, isObject } from "../../../../page-sdk/wire/builtins.js";
import { classify } from "../classify.js";
import { wrapperOf } from "../contract.js";
import { adaptConstructor, adapterOf, adaptMembers, natives, register } from "./adapters.js";
import { invoke } from "./invoke.js";
import { isBytes } from "./localize.js";
import type { Callable } from "./native.js";

/** Their methods need the real object as `this`, and take any value as an argument. */
const WITH_SLOTS = "Map Set WeakMap WeakSet Date RegExp Promise ArrayBuffer DataView";

/** Only registers, for `call` and `apply` to find. */
function registerMembers(prototype: object, className: string, keys = Reflect.ownKeys(prototype)): void {
  for (const key of keys) {
    const { value, get } = Reflect.getOwnPropertyDescriptor(prototype, key)!;
    const run: unknown = get ?? value;
    // Those for locales get adapters.
    if (
      typeof run === "function" &&
      !/^(constructor|toLocale.*)$/.test(String(key)) &&
      run !== Array.prototype[key as never]
    )
      register(run as Callable, { className, key, part: get ? "get" : "value" }, "keeps");
  }
}

/** A script may have saved a browser function before now. It can give that another `this` only by these. */
function adaptCalls(): void {
  const { bind } = Function.prototype;
  const applyAdapted = (callee: Callable, self: unknown, args: ArrayLike<unknown>): unknown => {
    const native = natives.get(callee);
    return native && isObject(args)
      ? invoke(native, self, Array.from(args), true)
      : apply(callee, self, args);
  };
  const methods = {
    call(this: Callable, self: unknown, ...args: unknown[]): unknown {
      return applyAdapted(this, self, args);
    },
    apply(this: Callable, self: unknown, args?: ArrayLike<unknown>): unknown {
      return applyAdapted(this, self, args ?? []);
    },
    bind(this: Callable, ...args: unknown[]): unknown {
      const native = natives.get(this);
      return apply(bind, native?.run === this ? adapterOf(native) : this, args);
    },
  };
  for (const [key, value] of Object.entries(methods))
    Reflect.defineProperty(Function.prototype, key, { value });
  Reflect.defineProperty(Reflect, "apply", { value: applyAdapted });
}

/** A test for a class of the language, which no proxy passes. */
function adaptTest(holder: object, key: string, passes: (kind: string) => boolean): void {
  const test = holder[key as never] as Callable | undefined;
  if (!test) return;
  const value = new Proxy(test, {
    apply(_, __, [given]: unknown[]) {
      const page = wrapperOf(given)?.page;
      return page ? passes(classify(page)) : test(given);
    },
  });
  Reflect.defineProperty(holder, key, { value });
}

/** Its functions, its classes and their statics. */
function adaptNamespace(name: string): void {
  const holder: object = globalThis[name as never] ?? {};
  for (const key of Object.getOwnPropertyNames(holder)) {
    const member: unknown = holder[key as never];
    if (typeof member !== "function" || key.endsWith("Error")) continue;
    if (member.prototype) {
      adaptMembers(member, "", "reads", Object.getOwnPropertyNames(member));
      adaptConstructor(key, holder);
    } else adaptMembers(holder, name, "reads", [key]);
  }
}

/** Each would take a proxy of a locale for an empty list, and use the default. */
function adaptLocaleMethods(): void {
  for (const { name, prototype } of [Number, BigInt, String, Date]) {
    const keys = Object.getOwnPropertyNames(prototype).filter((key) => /locale/i.test(key));
    adaptMembers(prototype, name, "reads", keys);
  }
}

export function adaptLanguage(): void {
  for (const name of WITH_SLOTS.split(" "))
    registerMembers((globalThis[name as never] as Callable).prototype as object, name);
  registerMembers(Reflect.getPrototypeOf(Uint8Array.prototype)!, "TypedArray");
  registerMembers(Function.prototype, "Function", ["toString"]);
  adaptConstructor("Date");
  adaptTest(ArrayBuffer, "isView", (kind) => kind !== "ArrayBuffer" && isBytes(kind));
  adaptTest(Error, "isError", (kind) => kind === "Error" || ERRORS.includes(kind));
  adaptCalls();
}

/** Apart from the rest, since the engine takes long to set them up. */
export function adaptNamespaces(): void {
  ["Intl", "WebAssembly", "Atomics"].forEach(adaptNamespace);
  adaptLocaleMethods();
}
