// The prototypes of a view's Xrays. Their members belong to this world, so a page's patches never show.
import { ERRORS, TYPED_ARRAYS } from "../../../page-sdk/agent/classes.js";
import { apply } from "../../../page-sdk/wire/builtins.js";
import { OPAQUE } from "./classify.js";
import { type Key, wrapperOf, type XrayView } from "./contract.js";
import { declarerOf, domPrototype, type Member, tagOf } from "./dom/interfaces.js";
import { callDom, callNative, COLLECTION_MEMBERS, readStream } from "./members.js";
import { localize } from "./natives/localize.js";
import { PROMISE_MEMBERS } from "./promises.js";

type Members = Record<PropertyKey, unknown>;

const localPrototype = (kind: string): object =>
  (globalThis[kind as never] as { prototype: object }).prototype;

/** Classes whose methods work on any object, and so on an Xray. */
const GENERIC = new Set(["Object", "Array", "Function", "Error", ...ERRORS]);

/** Members that would look up others on the real object, where the page's patches are. */
const GENERIC_MEMBERS: Readonly<Record<string, readonly PropertyKey[]>> = {
  Date: ["toJSON", Symbol.toPrimitive],
  RegExp: [
    "test",
    "toString",
    "flags",
    Symbol.match,
    Symbol.matchAll,
    Symbol.replace,
    Symbol.search,
    Symbol.split,
  ],
};

/** These of a typed array's methods take no callback and give no iterator, so they run in the page. */
const TYPED_NATIVE = new Set<PropertyKey>(
  "at fill includes indexOf join lastIndexOf reverse slice copyWithin".split(" "),
);

/** In Firefox, that of a DOMException is the page's. */
const isErrorPrototype = (holder: object): boolean => Object.hasOwn(holder, "message") && !tagOf(holder);

/** The descriptors of a class's members, inherited ones included, short of `Object.prototype`. */
function membersOf(kind: string): Map<string | symbol, PropertyDescriptor> {
  const members = new Map<string | symbol, PropertyDescriptor>();
  let holder = localPrototype(kind);
  do {
    for (const key of Reflect.ownKeys(holder)) {
      if (!members.has(key)) members.set(key, Reflect.getOwnPropertyDescriptor(holder, key)!);
    }
    holder = Reflect.getPrototypeOf(holder)!;
  } while (!GENERIC.has(kind) && Reflect.getPrototypeOf(holder) && !isErrorPrototype(holder));
  return members;
}

/** These only read a typed array, so they run on a copy, which takes one crossing. */
const TYPED_COPIED = new Set<PropertyKey>([
  ..."values entries map filter toString toReversed toSorted with toBase64 toHex".split(" "),
  Symbol.iterator,
]);

type Run = (self: unknown, args: unknown[]) => unknown;

const methodOf = (key: Key, run: Run): (() => unknown) =>
  ({
    [key](this: unknown, ...args: unknown[]): unknown {
      return run(this, args);
    },
  })[key as string]!;

function forwarded(kind: string, key: Key, local: PropertyDescriptor): PropertyDescriptor {
  const half = (part: Member["part"]): (() => unknown) =>
    methodOf(key, (self, args) =>
      domPrototype(kind)
        ? callDom(self, { className: declarerOf(kind, key), key, part }, args)
        : callNative(self, TYPED_ARRAYS.includes(kind) ? "Uint8Array" : kind, key, args),
    );
  if (local.get) return { ...local, get: half("get"), set: local.set && half("set") } as PropertyDescriptor;
  return typeof local.value === "function" ? { ...local, value: half("value") } : local;
}

/** The page cannot write to this world's stream, so such a pipe is laid here, from a stream that reads the page's. */
function pipe(key: string, local: PropertyDescriptor): () => unknown {
  return methodOf(key, (self, args) => {
    const sink: unknown =
      key === "pipeTo" ? args[0] : (args[0] as { writable?: unknown } | undefined)?.writable;
    return sink instanceof WritableStream && !wrapperOf(sink)
      ? apply(local.value, localize(self), args)
      : callDom(self, { className: "ReadableStream", key, part: "value" }, args);
  });
}

function memberFor(kind: string, key: Key, local: PropertyDescriptor): PropertyDescriptor {
  const replace = (value: unknown): PropertyDescriptor => ({ ...local, value });
  const prototype = localPrototype(kind) as Members;
  if (kind === "Function" && key === "toString") return forwarded(kind, key, local);
  if (GENERIC.has(kind) || GENERIC_MEMBERS[kind]?.includes(key)) return local;
  if (kind === "Promise" && Object.hasOwn(PROMISE_MEMBERS, key))
    return replace((PROMISE_MEMBERS as Members)[key]);
  if (kind === "ReadableStream" && (key === "values" || key === Symbol.asyncIterator))
    return replace(readStream);
  if (kind === "ReadableStream" && (key === "pipeTo" || key === "pipeThrough"))
    return replace(pipe(key, local));
  if (TYPED_ARRAYS.includes(kind)) {
    // As the real one, it has no tag for any other object, its own prototype included.
    if (key === Symbol.toStringTag)
      return { ...local, get: methodOf(key, (self) => wrapperOf(self) && kind) };
    if (TYPED_COPIED.has(key))
      return replace(methodOf(key, (self, args) => apply(local.value, localize(self), args)));
    if (!local.get && !TYPED_NATIVE.has(key) && key in Array.prototype)
      return replace(Array.prototype[key as never]);
  } else if (Symbol.iterator in prototype && typeof local.value === "function") {
    // A class with indices iterates as an array does, and any other by its `forEach`.
    const { name } = local.value as () => void;
    if (Object.hasOwn(COLLECTION_MEMBERS, name))
      return replace(("length" in prototype ? Array.prototype : COLLECTION_MEMBERS)[name as never]);
  }
  return forwarded(kind, key, local);
}

export class Prototypes {
  readonly #view: XrayView;
  readonly #byKind = new Map<string, object>();
  readonly #ofOwnViews = new Map<string, object>();

  constructor(view: XrayView) {
    this.#view = view;
  }

  of(kind: string): object {
    if (kind === OPAQUE || kind === "Arguments") return this.of(kind === OPAQUE ? "Object" : "Array");
    return this.#byKind.get(kind) ?? this.#make(kind);
  }

  ofOwnView(kind: string): object {
    let prototype = this.#ofOwnViews.get(kind);
    if (!prototype) {
      const { constructor: _, ...members } = Object.getOwnPropertyDescriptors(this.of(kind));
      this.#ofOwnViews.set(kind, (prototype = Object.create(localPrototype(kind), members) as object));
    }
    return prototype;
  }

  /** The class whose prototype this is. */
  kindOf(prototype: object): string | undefined {
    return [...this.#byKind].find(([, known]) => known === prototype)?.[0];
  }

  #make(kind: string): object {
    const isDom = !!domPrototype(kind);
    // As in Firefox, an Xray is an instance of this world's DOM classes, but not of its `Object`.
    const parent = isDom
      ? localPrototype(kind)
      : kind === "Object"
        ? null
        : this.of(ERRORS.includes(kind) ? "Error" : "Object");
    const prototype = Object.create(parent) as object;
    for (const [key, local] of membersOf(kind)) {
      if (key === "constructor" || key === "wrappedJSObject" || key === "stack") continue;
      Reflect.defineProperty(prototype, key, memberFor(kind, key, local));
    }
    const { standards } = this.#view;
    if (!isDom) {
      // An accessor, since the page's constructor is fetched only if it is wanted.
      Reflect.defineProperty(prototype, "constructor", {
        get: () => standards.classOf(kind),
        set(this: object, value: unknown) {
          Object.defineProperty(this, "constructor", {
            value,
            writable: true,
            enumerable: true,
            configurable: true,
          });
        },
        configurable: true,
      });
    }
    this.#byKind.set(kind, prototype);
    return prototype;
  }
}
