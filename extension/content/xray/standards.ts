// The page's standard constructors, as the agent kept them. `new view.window.Object()` makes a page's object.
import { TYPED_ARRAYS } from "../../../page-sdk/agent/classes.js";
import { isObject } from "../../../page-sdk/wire/builtins.js";
import { PageValue } from "../local/page-value.js";
import { type Key, type Wrapped, wrapperOf, type XrayView } from "./contract.js";
import { domClassOf } from "./dom/interfaces.js";

/** `RegExp`'s statics tell what the page last matched, and these others would act for the page's code. */
const isWithheld = (name: string, key: Key): boolean =>
  typeof key === "symbol" || name === "RegExp" || key === "stackTraceLimit" || key === "prepareStackTrace";

const READERS = [...TYPED_ARRAYS, "DataView", "Date", "RegExp"];

export class Standards {
  readonly #view: XrayView;
  readonly #byName = new Map<string, unknown>();
  readonly #members = new WeakMap<PageValue, { name: string; statics: Map<Key, unknown> }>();

  constructor(view: XrayView) {
    this.#view = view;
  }

  /** With no agent, this world's own. */
  classOf(name: string): unknown {
    const { agent } = this.#view.owner;
    if (!agent) return globalThis[name as never];
    if (!this.#byName.has(name)) {
      const page = agent.run("standard", name);
      if (page instanceof PageValue) this.#members.set(page, { name, statics: new Map() });
      this.#byName.set(name, this.#view.wrap(page, false));
    }
    return this.#byName.get(name);
  }

  readsArguments(page: PageValue): boolean {
    return READERS.includes(this.#members.get(page)?.name as string);
  }

  keysOf(xray: Wrapped): Key[] {
    const name = this.#members.get(xray.page)?.name;
    return name ? Reflect.ownKeys(globalThis[name as never]) : [];
  }

  memberOf(xray: Wrapped, key: Key): PropertyDescriptor | undefined {
    const standard = this.#members.get(xray.page);
    if (!standard) return undefined;
    const { name, statics } = standard;
    if (TYPED_ARRAYS.includes(name) && (key === "from" || key === "of")) {
      const own = globalThis[name as never] as Record<string, (...args: unknown[]) => unknown>;
      const value = (...args: unknown[]): unknown =>
        Reflect.construct(xray.proxy as typeof Object, [own[key]!(...args)]);
      return { value, writable: true, configurable: true };
    }
    if (key === Symbol.hasInstance && this.#view.replacesWindow && (name === "Object" || name === "Error"))
      return { value: (given: unknown) => this.#isInstance(given, name), configurable: true };
    if (key === "prototype") return { value: this.#view.prototypes.of(name), configurable: true };
    const local = Reflect.getOwnPropertyDescriptor(globalThis[name as never], key);
    if (!local || isWithheld(name, key)) return undefined;
    // As in Firefox, most statics are the caller's own, and so can read its objects.
    const runsInPage =
      typeof local.value === "function" && (name === "Promise" || TYPED_ARRAYS.includes(name));
    if (!runsInPage) return { ...local, configurable: true };
    if (!statics.has(key)) {
      statics.set(key, (...args: unknown[]) =>
        xray.ask("static", (draft) => [`"${name}"`, JSON.stringify(key), draft.list(args, xray.passage())]),
      );
    }
    return { ...local, value: statics.get(key) };
  }

  /** In Firefox the DOM's objects are the page's, but for the errors that the script's own calls raise. */
  #isInstance(value: unknown, name: "Object" | "Error"): boolean {
    if (!isObject(value)) return false;
    const isOfDom = !!wrapperOf(value) || (!!domClassOf(value) && !(value instanceof Error));
    const prototypes = [this.#view.prototypes.of(name), ...(isOfDom ? [globalThis[name].prototype] : [])];
    return prototypes.some((prototype) => Object.prototype.isPrototypeOf.call(prototype, value));
  }
}
