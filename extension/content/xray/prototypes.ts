// The prototypes of a view's Xrays. Their members belong to this world, so a page's patches never show.
import { DOM_CLASSES, ERRORS, TYPED_ARRAYS } from "../../../page-sdk/agent/classes.js";
import { PLAIN } from "../local/passage.js";
import { OPAQUE } from "./classify.js";
import { callNative, COLLECTION_MEMBERS, PROMISE_MEMBERS, xrayOf } from "./members.js";
import type { View } from "./view.js";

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

/** The descriptors of a class's members, inherited ones included, short of `Object.prototype`. */
function membersOf(kind: string): Map<string | symbol, PropertyDescriptor> {
  const members = new Map<string | symbol, PropertyDescriptor>();
  let holder = localPrototype(kind);
  do {
    for (const key of Reflect.ownKeys(holder)) {
      if (!members.has(key)) members.set(key, Reflect.getOwnPropertyDescriptor(holder, key)!);
    }
    holder = Reflect.getPrototypeOf(holder)!;
  } while (!GENERIC.has(kind) && Reflect.getPrototypeOf(holder));
  return members;
}

function forwarded(kind: string, key: string | symbol, local: PropertyDescriptor): PropertyDescriptor {
  const isDom = Object.hasOwn(DOM_CLASSES, kind);
  const className = TYPED_ARRAYS.includes(kind) ? "Uint8Array" : kind;
  const call = {
    [key](this: unknown, ...args: unknown[]): unknown {
      return callNative(this, className, key, args, isDom);
    },
  }[key as string]!;
  if (!local.get) return typeof local.value === "function" ? { ...local, value: call } : local;
  function set(this: unknown, value: unknown): void {
    const xray = xrayOf(this);
    xray.ask("assign", (draft) =>
      [kind, key, xray.page, String(value)].map((arg) => draft.value(arg, PLAIN)),
    );
  }
  return { ...local, get: call, set: local.set && set };
}

function memberFor(kind: string, key: string | symbol, local: PropertyDescriptor): PropertyDescriptor {
  const replace = (members: object): PropertyDescriptor => ({ ...local, value: (members as Members)[key] });
  if (kind === "Function" && key === "toString") return forwarded(kind, key, local);
  if (GENERIC.has(kind) || GENERIC_MEMBERS[kind]?.includes(key)) return local;
  if (kind === "Promise" && Object.hasOwn(PROMISE_MEMBERS, key)) return replace(PROMISE_MEMBERS);
  if (TYPED_ARRAYS.includes(kind)) {
    if (!local.get && !TYPED_NATIVE.has(key) && key in Array.prototype) return replace(Array.prototype);
  } else if (Object.hasOwn(COLLECTION_MEMBERS, key)) return replace(COLLECTION_MEMBERS);
  return forwarded(kind, key, local);
}

export class Prototypes {
  readonly #view: View;
  readonly #byKind = new Map<string, object>();

  constructor(view: View) {
    this.#view = view;
  }

  of(kind: string): object {
    if (kind === OPAQUE || kind === "Arguments") return this.of(kind === OPAQUE ? "Object" : "Array");
    return this.#byKind.get(kind) ?? this.#make(kind);
  }

  /** The class whose prototype this is. */
  kindOf(prototype: object): string | undefined {
    return [...this.#byKind].find(([, known]) => known === prototype)?.[0];
  }

  #make(kind: string): object {
    const isDom = Object.hasOwn(DOM_CLASSES, kind);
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
