// Puts adapters in place of this world's browser functions, so that they take the page's values.
// The world is the extension's own: neither the page nor another extension sees any of it.
import { ERRORS, TYPED_ARRAYS } from "../../../../page-sdk/agent/classes.js";
import { apply, isObject } from "../../../../page-sdk/wire/builtins.js";
import { world } from "../../../../page-sdk/wire/world.js";
import type { PageValue } from "../../local/page-value.js";
import { gecko } from "../../local/platform.js";
import { classify } from "../classify.js";
import { wrapperOf } from "../contract.js";
import { isHandler } from "../dom/handlers.js";
import { DATA_ATTRIBUTES } from "../dom/attributes.js";
import { domPrototype, isNative, type Member } from "../dom/interfaces.js";
import { PART_GETTERS } from "../dom/routes.js";
import { type Use, useOf } from "./arguments.js";
import { construct, invoke } from "./invoke.js";
import { isBytes, isRecord } from "./localize.js";
import type { Callable, Native } from "./native.js";
import { NAVIGATE_FIELDS } from "./navigation.js";

/** Those that would quietly take a wrapper for text or an empty list, and those that scripts often save. */
const COMMON =
  "Blob File FormData Headers Request Response XMLHttpRequest WebSocket Navigator History EventTarget CustomEvent HTMLCanvasElement TextDecoder";

/** These clone their arguments, and the browser cannot clone a proxy. */
const CLONING =
  "MessagePort Worker ServiceWorker BroadcastChannel IDBObjectStore IDBCursor Navigation Notification Performance";

/** Most of the browser's classes are elements and rules whose own members take only text and numbers. */
const TAKES_NO_OBJECT =
  /^(SVG(?!Element|SVG)\w*Element|HTML(?!Element|Canvas|Form|Select|Slot|Media|Table|Button|Input|Dialog|Style|Link)\w*Element|CSS\w*Rule)$/;

/** Setters that take an object. */
const OBJECT_SETTERS =
  /^(srcObject|files|(fill|stroke)Style|adoptedStyleSheets|buffer|curve|body|currentNode|valueAsDate|effect|timeline|metadata|voice|\w+Elements?)$/;

/** Their methods need the real object as `this`, and take any value as an argument. */
const WITH_SLOTS = "Map Set WeakMap WeakSet Date RegExp Promise ArrayBuffer DataView";

/** By the browser's function, and by its adapter. */
const natives = new WeakMap<object, Native>();
const adaptedClasses = new Set<string>();
let stage: "none" | "common" | "data" | "all" = "none";

function register(run: Callable, member: Member, use: Use): Native {
  const native = { ...member, run, use };
  natives.set(run, native);
  return native;
}

/** A proxy keeps the function's name, length, statics and source. */
function adapterOf(native: Native): Callable {
  const adapter: Callable = new Proxy(native.run, {
    apply: (_, self, args: unknown[]) => invoke(native, self, args),
    construct: (run, args: unknown[], newTarget) =>
      construct(native, args, newTarget === adapter ? run : (newTarget as Callable)),
  });
  natives.set(adapter, native);
  return adapter;
}

function adaptMembers(holder: object, className: string, use?: Use, keys = Object.keys(holder)): void {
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

function adaptConstructor(name: string, holder: object = globalThis): void {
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

function adaptClass(name: string): void {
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

function adaptExtensionApi(api: unknown, depth: number): void {
  if (!isObject(api)) return;
  for (const key of Object.keys(api)) {
    // Reading `lastError` would count as having checked it.
    if (key === "lastError" || /^on[A-Z]/.test(key)) continue;
    const run: unknown = api[key as never];
    if (typeof run !== "function") {
      if (depth > 0) adaptExtensionApi(run, depth - 1);
    } else if (!natives.has(run)) {
      Reflect.set(
        api,
        key,
        adapterOf(register(run as Callable, { className: "", key, part: "value" }, "clones")),
      );
    }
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

/** Cheap enough for a script that has only said that it will use Xrays. */
export function adaptCommon(): void {
  // The gate's model runs this code in Node.
  if (stage !== "none" || typeof Window !== "function") return;
  stage = "common";
  // The bridge itself goes on using the browser's own functions.
  for (const take of world.untaken) take();
  adaptMembers(window, "Window");
  // Firefox gives a content script functions of its own, apart from its window's.
  if (gecko) for (const key of ["structuredClone", "fetch"]) adaptGlobalFunction(key);
  COMMON.split(" ").forEach(adaptClass);
  for (const name of [...TYPED_ARRAYS, "DataView"]) adaptConstructor(name);
  for (const name of ["chrome", "browser"]) adaptExtensionApi(globalThis[name as never], 2);
}

function adaptGlobalFunction(key: string): void {
  const run = globalThis[key as never] as Callable;
  const value = adapterOf(register(run, { className: "Window", key, part: "value" }, useOf(key)));
  Reflect.defineProperty(globalThis, key, { value, writable: true, configurable: true });
}

/** Enough for the page's plain objects and arrays, which most functions read as they are. */
function adaptForData(): void {
  adaptCommon();
  if (stage !== "common") return;
  stage = "data";
  CLONING.split(" ").forEach(adaptClass);
  for (const name of WITH_SLOTS.split(" "))
    registerMembers((globalThis[name as never] as Callable).prototype as object, name);
  registerMembers(Reflect.getPrototypeOf(Uint8Array.prototype)!, "TypedArray");
  registerMembers(Function.prototype, "Function", ["toString"]);
  adaptConstructor("Date");
  adaptTest(ArrayBuffer, "isView", (kind) => kind !== "ArrayBuffer" && isBytes(kind));
  adaptTest(Error, "isError", (kind) => kind === "Error" || ERRORS.includes(kind));
  adaptCalls();
}

/** Has the browser set up each of its classes, which takes longest. */
export function adaptAll(): void {
  adaptForData();
  if (stage !== "data") return;
  stage = "all";
  for (const name of Object.getOwnPropertyNames(window)) if (!TAKES_NO_OBJECT.test(name)) adaptClass(name);
  ["Intl", "WebAssembly", "Atomics"].forEach(adaptNamespace);
  adaptLocaleMethods();
}

function adaptHandlersOf(holder: object, className: string): void {
  for (const key of Object.keys(holder)) {
    const fields =
      isHandler({ className, key, part: "get" }) && Reflect.getOwnPropertyDescriptor(holder, key);
    if (!fields || !isNative(fields.get) || !isNative(fields.set)) continue;
    for (const part of ["get", "set"] as const)
      fields[part] = adapterOf(register(fields[part] as Callable, { className, key, part }, "keeps"));
    Reflect.defineProperty(holder, key, fields);
  }
}

function adaptGetter(className: string, key: string): void {
  const prototype = domPrototype(className);
  const run = prototype && Reflect.getOwnPropertyDescriptor(prototype, key)?.get;
  if (!run || !isNative(run)) return;
  const get = adapterOf(register(run, { className, key, part: "get" }, "keeps"));
  Reflect.defineProperty(prototype, key, { get });
}

/** `onclick`, `event.data` and their like. Only a script that was written for Firefox expects to share them. */
export function adaptShared(): void {
  adaptAll();
  for (const [className, key] of Object.entries(DATA_ATTRIBUTES)) adaptGetter(className, key);
  for (const key of NAVIGATE_FIELDS) adaptGetter("NavigateEvent", key);
  adaptHandlersOf(window, "Window");
  for (const name of [...adaptedClasses, "HTMLBodyElement", "HTMLVideoElement"]) {
    const prototype = domPrototype(name);
    if (prototype instanceof EventTarget) adaptHandlersOf(prototype, name);
  }
}

/** Bytes and the DOM's objects all have a tag. */
function mayBeTagged(page: PageValue): boolean {
  if (page.kind || page.shape === "array") return !isRecord(page.kind ?? "Array");
  try {
    return page.link.run("has", page, Symbol.toStringTag) !== false;
  } catch {
    // The page's Proxy threw, or the link is dead, which the wrapper's first use will say.
    return true;
  }
}

/** Runs before privileged code gets a wrapper of `page`. The browser takes a proxy of a function as it is. */
export function adaptFor(page: PageValue, waived: boolean): void {
  if (stage === "all" || page.shape === "function") return;
  adaptForData();
  if (stage === "data" && (waived || page.link.isAgent || mayBeTagged(page))) adaptAll();
}
