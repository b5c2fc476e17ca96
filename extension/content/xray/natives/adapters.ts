// Makes the adapters of this world's browser functions, and puts them in place.
import { apply, isObject } from "../../../../page-sdk/wire/builtins.js";
import { isHandler } from "../dom/handlers.js";
import { domPrototype, isNative, type Member } from "../dom/interfaces.js";
import { PART_GETTERS } from "../dom/routes.js";
import { type Use, useOf } from "./arguments.js";
import { construct, invoke } from "./invoke.js";
import type { Callable, Native } from "./native.js";

/** Setters that take an object. */
const OBJECT_SETTERS =
  /^(srcObject|files|(fill|stroke)Style|adoptedStyleSheets|buffer|curve|body|currentNode|valueAsDate|effect|timeline|metadata|voice|\w+Elements?)$/;

/** By the browser's function, and by its adapter. */
export const natives = new WeakMap<object, Native>();
export const adaptedClasses = new Set<string>();

export function register(run: Callable, member: Member, use: Use): Native {
  const native = { ...member, run, use };
  natives.set(run, native);
  return native;
}

/** A proxy keeps the function's name, length, statics and source. */
export function adapterOf(native: Native): Callable {
  const adapter: Callable = new Proxy(native.run, {
    apply: (_, self, args: unknown[]) => invoke(native, self, args),
    construct: (run, args: unknown[], newTarget) =>
      construct(native, args, newTarget === adapter ? run : (newTarget as Callable)),
  });
  natives.set(adapter, native);
  return adapter;
}

export function adaptMembers(holder: object, className: string, use?: Use, keys = Object.keys(holder)): void {
  for (const key of keys) {
    const fields = Reflect.getOwnPropertyDescriptor(holder, key);
    for (const part of ["value", "get", "set"] as const) {
      const run: unknown = fields?.[part];
      // On the window, the content script's own functions stand among the browser's.
      if (typeof run !== "function" || natives.has(run) || (holder === window && !isNative(run))) continue;
      const native = register(run as Callable, { className, key, part }, use ?? useOf(key));
      // Other accessors are left in place, so that using the DOM costs what it did.
      if (part === "value" || (part === "get" ? PART_GETTERS : OBJECT_SETTERS).test(key)) {
        // The whole descriptor, since on Firefox's Xray of a prototype this makes a new property.
        Reflect.defineProperty(holder, key, Object.assign(fields!, { [part]: adapterOf(native) }));
      }
    }
  }
}

export function adaptConstructor(name: string, holder: object = globalThis): void {
  const run = holder[name as never] as Callable | undefined;
  if (!run || natives.has(run)) return;
  const value = adapterOf(register(run, { className: name, key: name, part: "value" }, useOf(name)));
  Reflect.defineProperty(holder, name, { value, writable: true, configurable: true });
  Reflect.defineProperty(run.prototype as object, "constructor", {
    value,
    writable: true,
    configurable: true,
  });
}

export function adaptClass(name: string): void {
  const prototype = !adaptedClasses.has(name) && domPrototype(name);
  if (!prototype) return;
  adaptedClasses.add(name);
  // A key may be an array, which the browser does not take a proxy for.
  const use = name.startsWith("IDB") ? "clones" : undefined;
  adaptMembers(prototype, name, use);
  adaptMembers(globalThis[name as never], "", use);
  // No node's constructor takes an object.
  if (!(prototype instanceof Node)) adaptConstructor(name);
}

export function adaptGlobalFunction(key: string): void {
  const run = globalThis[key as never] as Callable;
  const value = adapterOf(register(run, { className: "Window", key, part: "value" }, useOf(key)));
  Reflect.defineProperty(globalThis, key, { value, writable: true, configurable: true });
}

export function adaptHandlersOf(holder: object, className: string): void {
  for (const key of Object.keys(holder)) {
    const fields =
      isHandler({ className, key, part: "get" }) && Reflect.getOwnPropertyDescriptor(holder, key);
    if (!fields || !isNative(fields.get) || !isNative(fields.set)) continue;
    for (const part of ["get", "set"] as const)
      fields[part] = adapterOf(register(fields[part] as Callable, { className, key, part }, "keeps"));
    Reflect.defineProperty(holder, key, fields);
  }
}

export function adaptGetter(className: string, key: string): void {
  const prototype = domPrototype(className);
  const run = prototype && Reflect.getOwnPropertyDescriptor(prototype, key)?.get;
  if (!run || !isNative(run)) return;
  const get = adapterOf(register(run, { className, key, part: "get" }, "keeps"));
  Reflect.defineProperty(prototype, key, { get });
}

function adaptExtensionMethod(api: object, key: string, run: Callable): void {
  Reflect.set(api, key, adapterOf(register(run, { className: "", key, part: "value" }, "clones")));
}

/** Each port has its own `postMessage`. */
const adaptingPorts = (connect: Callable): Callable =>
  new Proxy(connect, {
    apply(_, self, args) {
      const port = apply(connect, self, args) as { postMessage: Callable };
      adaptExtensionMethod(port, "postMessage", port.postMessage);
      return port;
    },
  });

export function adaptExtensionApi(api: unknown, depth: number): void {
  if (!isObject(api)) return;
  for (const key of Object.keys(api)) {
    // Reading `lastError` would count as having checked it.
    if (key === "lastError" || /^on[A-Z]/.test(key)) continue;
    const run: unknown = api[key as never];
    if (typeof run !== "function") {
      if (depth > 0) adaptExtensionApi(run, depth - 1);
    } else if (!natives.has(run))
      adaptExtensionMethod(api, key, key === "connect" ? adaptingPorts(run as Callable) : (run as Callable));
  }
}
