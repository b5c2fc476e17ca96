import { isObject } from "../../../page-sdk/wire/builtins.js";
import { malformed } from "../../../page-sdk/wire/decode.js";
import { deadObject } from "../../../page-sdk/wire/errors.js";
import { classOf } from "../../../page-sdk/wire/kind.js";
import { markChangeable } from "../../gate/parts/page-data.js";
import { type Passage, PLAIN, type Writer } from "../local/passage.js";
import { pageTargets } from "../local/incoming.js";
import { isWithheld, PageThrew, PageValue, type Shape, wrappedValues } from "../local/page-value.js";
import { isCrossOrigin } from "../local/platform.js";
import { runningExport } from "../local/running.js";
import type { Key, Wrapped, XrayView } from "./contract.js";
import { dispatchByCall } from "./dom/dispatch.js";
import { pageBufferOr } from "./dom/attributes.js";
import { nativeNameOf } from "./dom/originals.js";
import { beforeHook } from "./dom/responses.js";

function standInFor(shape: Shape): object {
  if (shape !== "function") return shape === "array" ? [] : {};
  // A bound function can be called and constructed, and has no `prototype` that traps must report.
  const standIn = function () {}.bind(null);
  Reflect.deleteProperty(standIn, "name");
  Reflect.deleteProperty(standIn, "length");
  return standIn;
}

/** A hook may hand its `arguments` to the page's `apply`, and the page can read only an array. */
function readable(arg: unknown): unknown {
  if (!isObject(arg) || wrappedValues.has(arg) || isCrossOrigin(arg)) return arg;
  return classOf(arg) === "Arguments" && !isWithheld(arg) ? Array.from(arg as IArguments) : arg;
}

/** Finding out what a Proxy is would run its traps, which here are the script's own. */
function noteIfProxy(callee: PageValue, made: unknown): unknown {
  if (!(made instanceof PageValue) || !callee.link.isAgent || nativeNameOf(callee) !== "Proxy") return made;
  made.vetted = true;
  made.kind ??= ({ object: "Object", array: "Array", function: "Function" } as const)[made.shape];
  return made;
}

/** What an Xray and a waiver share. Each is its own proxy's handler. */
export abstract class Wrapper implements Wrapped, ProxyHandler<object> {
  readonly view: XrayView;
  readonly proxy: object;
  readonly waived: boolean;

  constructor(view: XrayView, shape: Shape, waived: boolean) {
    this.view = view;
    this.waived = waived;
    this.proxy = new Proxy(standInFor(shape), this);
    wrappedValues.set(this.proxy, this);
    markChangeable(this.proxy);
  }

  /** Throws once the wrapper is dead. The view holds the value, so that a nuke lets go of it. */
  get page(): PageValue {
    return this.view.pageOf(this);
  }

  apply(_: object, self: unknown, args: unknown[]): unknown {
    const dispatched = runningExport() && dispatchByCall(this.proxy, self, args);
    if (dispatched !== undefined) return dispatched;
    const passage = this.passage();
    // A callback kept on a privileged object must not get that object as `this`.
    const isPages = !isObject(self) || wrappedValues.has(self) || pageTargets.has(self);
    return this.ask("apply", (draft) => [
      draft.value(this.page, PLAIN),
      draft.value(isPages || passage.exporter ? self : undefined, passage),
      draft.arguments(passage.exporter ? args.map(readable) : args, passage),
    ]);
  }

  construct(_: object, args: unknown[]): object {
    const copies = !this.waived && this.view.standards.readsArguments(this.page);
    const given = copies ? args.map(pageBufferOr) : args;
    const write = (draft: Writer): string[] => [
      draft.value(this.page, PLAIN),
      draft.arguments(given, { ...this.passage(), copies }),
    ];
    const made = this.adopt(this.guard((page) => noteIfProxy(page, page.link.ask("construct", write))));
    return isObject(made) ? made : malformed();
  }

  /** The rights of what is passed to the page through this wrapper. */
  passage(): Passage {
    const { page, view } = this;
    if (this.waived || page.link.isAgent) return view.exportsTo(page.link);
    if (!page.callback) throw deadObject();
    return { trails: page.link.holdings.callbacks.trailsOf(page.callback), source: "result" };
  }

  /** Wraps a value that was reached from this one. */
  adopt(arrived: unknown, waived = this.waived): unknown {
    return this.view.wrap(arrived instanceof PageValue ? this.page.heir(arrived) : arrived, waived);
  }

  /** Runs `task`, and wraps what the page throws in it. */
  guard<Result>(task: (page: PageValue) => Result): Result {
    try {
      return task(this.page);
    } catch (error) {
      throw error instanceof PageThrew ? this.adopt(error.value, !this.view.wantXrays) : error;
    }
  }

  ask(tool: string, write: (draft: Writer) => string[]): unknown {
    return this.adopt(this.guard(({ link }) => link.ask(tool, write)));
  }

  /** Runs one of `Reflect`'s functions on the real object. */
  reflect(tool: string, key?: Key): unknown {
    return this.adopt(this.guard((page) => page.link.run(tool, page, key)));
  }

  defineReal(key: Key, descriptor: PropertyDescriptor): boolean {
    if (this.waived && typeof (descriptor.value ?? descriptor.get ?? descriptor.set) === "function")
      this.guard((page) => beforeHook(page, key));
    const write = (draft: Writer): string[] => [
      draft.value(this.page, PLAIN),
      draft.value(key, PLAIN),
      draft.record(descriptor, this.view.exportsTo(this.page.link)),
    ];
    return this.ask("defineProperty", write) === true;
  }

  realKeys(): Key[] {
    const keys = Object.values(this.guard((page) => page.link.spread("ownKeys", page)) ?? malformed());
    if (keys.some((key) => typeof key !== "string" && typeof key !== "symbol")) malformed("key");
    return keys as Key[];
  }
}

/** A proxy may call a property fixed only if its stand-in has it too. */
export function fix(standIn: object, key: Key, descriptor: PropertyDescriptor): PropertyDescriptor {
  if (descriptor.configurable === false) Reflect.defineProperty(standIn, key, descriptor);
  return descriptor;
}
