// Firefox's exportFunction, cloneInto and createObjectIn, with its options and its messages.
import { isTarget } from "../../../../page-sdk/local/events.js";
import { isObject } from "../../../../page-sdk/wire/builtins.js";
import { BridgeError } from "../../../../page-sdk/wire/errors.js";
import { classOf } from "../../../../page-sdk/wire/kind.js";
import { Trail } from "../../../gate/trail.js";
import { takesForeign } from "../../local/arguments.js";
import { type Passage, PLAIN } from "../../local/passage.js";
import { type PageValue, wrappedValues } from "../../local/page-value.js";
import { geckoXray, isCrossOrigin } from "../../local/platform.js";
import { isOpaqueToGecko } from "../classify.js";
import type { XrayView } from "../contract.js";
import { isCloneable } from "../dom/hand-over.js";
import { domClassOf, domPrototype } from "../dom/interfaces.js";
import { constructInPage } from "../dom/originals.js";
import { noTwin } from "../dom/twin.js";
import { isBytes, localize } from "../natives/localize.js";
import { type Leaf, type NamedField, snapshot } from "./snapshot.js";

export interface CreateObjectOptions {
  /** Also defines the result on the scope, under this name. */
  defineAs?: string | symbol;
}

export interface ExportFunctionOptions extends CreateObjectOptions {
  /** Lets the page pass what it cannot read itself, such as a cross-origin window. */
  allowCrossOriginArguments?: boolean;
  /** Ignored, as in Firefox: callbacks always work. */
  allowCallbacks?: boolean;
}

export interface CloneIntoOptions {
  /** Exports each function, instead of throwing. */
  cloneFunctions?: boolean;
  /** Passes DOM nodes as themselves, instead of throwing. */
  wrapReflectors?: boolean;
  /** Freezes the clone's objects and arrays. */
  deepFreeze?: boolean;
}

/** Kinds that the codec copies. */
const CLONED = new Set(["Date", "RegExp", "Error", "DOMException", "ArrayBuffer", "View", "Blob", "File"]);

const BOXED = new Set(["String", "Number", "Boolean", "BigInt"]);

const denied = (what: string): Error => new BridgeError("DENIED", `Permission denied to ${what}`);

function readOptions<Options>(options: Options | undefined): Partial<Options> {
  if (options !== undefined && !isObject(options)) throw new Error("Invalid argument");
  return options ?? {};
}

function scopeOf(view: XrayView, scope: object, action: string): PageValue {
  if (!wrappedValues.has(scope) && isCrossOrigin(scope)) throw denied(action);
  const page = view.find(scope);
  if (page) return page;
  throw new TypeError("The scope must be an object of the page, such as content.window");
}

function requireNoProxy(scope: PageValue): void {
  // A page's generator is opaque too, but nobody exports into one.
  const native = geckoXray(scope);
  if (native && isOpaqueToGecko(native)) throw new Error("Defining property on proxy object is not allowed");
}

/** Makes a fresh value belong to the frame of `scope`, where that is a window or a node of another frame. */
function moveTo(view: XrayView, { address }: PageValue, made: unknown): void {
  const scope = address as Partial<Window & Document>;
  const frame =
    typeof address === "number" ? window : ((scope.ownerDocument ?? scope).defaultView ?? scope.window);
  if (frame && frame !== window && wrappedValues.has(made as object))
    view.agent.run("moveTo", made, view.find(frame));
}

/** A definition, so no setter of the page runs. */
function define(view: XrayView, scope: PageValue, key: string | symbol | undefined, value: unknown): void {
  if (key === undefined) return;
  const descriptor = { value, writable: true, enumerable: true, configurable: true };
  Object.defineProperty(view.wrap(scope, true), key, descriptor);
}

/** `original` is the function that `revoke` would be given. */
function forwarderOf(view: XrayView, callee: object, name: string, original = callee): unknown {
  const { agent } = view;
  const lease = view.owner.membrane.leaseOf(original);
  const exported = view.exportsTo(agent);
  const trails = exported.trails.map((trail) => new Trail(trail, { kind: "part", step: name, lease }));
  const passage: Passage = { ...exported, trails };
  const { length } = callee as { length?: unknown };
  const forwarder = agent.ask("forwarder", (draft) => [
    draft.value(callee, passage),
    draft.value(name, PLAIN),
    draft.value(typeof length === "number" ? length : 0, PLAIN),
  ]);
  return view.wrap(forwarder);
}

export function exportFunction(
  view: XrayView,
  callee: unknown,
  scope: unknown,
  options?: ExportFunctionOptions,
): unknown {
  if (!isObject(callee) || !isObject(scope)) throw new Error("Invalid argument");
  const { defineAs, allowCrossOriginArguments } = readOptions(options);
  const page = scopeOf(view, scope, "export function into scope");
  requireNoProxy(page);
  if (typeof callee !== "function") throw new Error("First argument must be a function");
  // The option belongs to one export, so that export gets a function of its own.
  const own = allowCrossOriginArguments ? new Proxy(callee, {}) : callee;
  if (own !== callee) takesForeign.add(own);
  const name: unknown = typeof defineAs === "string" ? defineAs : callee.name;
  const forwarder = forwarderOf(view, own, typeof name === "string" ? name : "", callee);
  moveTo(view, page, forwarder);
  define(view, page, defineAs, forwarder);
  return forwarder;
}

/** As Firefox clones bytes: each buffer whole and once, and each view over its clone. */
function bytesCloner({ agent }: XrayView): (bytes: ArrayBufferLike | ArrayBufferView) => unknown {
  const buffers = new Map<object, unknown>();
  function cloneBuffer(buffer: object): unknown {
    if (!buffers.has(buffer)) buffers.set(buffer, agent.run("echo", buffer));
    return buffers.get(buffer);
  }
  return (bytes) => {
    if (!ArrayBuffer.isView(bytes)) return cloneBuffer(bytes);
    const length = bytes instanceof DataView ? bytes.byteLength : (bytes as Uint8Array).length;
    return constructInPage(
      agent,
      classOf(bytes),
      [cloneBuffer(bytes.buffer), bytes.byteOffset, length],
      PLAIN,
    );
  };
}

export function cloneInto(
  view: XrayView,
  value: unknown,
  scope: unknown,
  options?: CloneIntoOptions,
): unknown {
  if (!isObject(scope)) throw new Error("Invalid argument");
  const { cloneFunctions, wrapReflectors, deepFreeze } = readOptions(options);
  const page = scopeOf(view, scope, "clone object into scope");
  const { agent } = view;
  const cloneBytes = bytesCloner(view);
  const leafOf: Leaf = (leaf, kind) => {
    if (kind === "Function") {
      if (cloneFunctions) return forwarderOf(view, leaf, "");
      throw new BridgeError("NOT_CLONEABLE", "Permission denied to pass a Function via structured clone");
    }
    const isWrapper = wrappedValues.has(leaf);
    // Any other script gives only the range that it views, since the rest of the buffer may hold something else.
    if (view.replacesWindow && !isWrapper && (kind === "View" || kind === "ArrayBuffer"))
      return cloneBytes(leaf as ArrayBuffer);
    if (isWrapper ? kind === "Blob" || kind === "File" : CLONED.has(kind)) return leaf;
    if (isWrapper && isBytes(kind)) return localize(leaf);
    if (isCloneable(kind) || BOXED.has(kind))
      return agent.ask("echo", (draft) => [draft.cloned(localize(leaf) as object)]);
    const isReflector = isWrapper ? !!domPrototype(kind) : isTarget(leaf) || !!domClassOf(leaf);
    const reflector = wrapReflectors && isReflector && view.find(leaf);
    if (reflector) return reflector;
    if (wrapReflectors && isReflector && view.replacesWindow) throw noTwin(kind);
    throw new BridgeError(
      "NOT_CLONEABLE",
      "Encountered unsupported value type writing stack-scoped structured clone",
    );
  };
  const named: NamedField[] = [];
  const copy = snapshot(value, agent.limits, leafOf, named);
  const passage = { ...view.exportsTo(agent), copies: true };
  const clone = agent.ask("cloned", (draft) => [draft.value([copy, named], passage)]);
  const wrapped = view.wrap(clone);
  moveTo(view, page, wrapped);
  if (deepFreeze && isObject(value)) agent.run("deepFreeze", clone);
  return wrapped;
}

export function createObjectIn(view: XrayView, scope: unknown, options?: CreateObjectOptions): unknown {
  if (!isObject(scope)) throw new Error("Expected an object as the target scope");
  const { defineAs } = readOptions(options);
  const page = scopeOf(view, scope, "create object in the target scope");
  if (defineAs !== undefined) requireNoProxy(page);
  const object = view.wrap(view.agent.run("echo", {}), view.allowWaivers || !view.wantXrays);
  moveTo(view, page, object);
  define(view, page, defineAs, object);
  return object;
}
