// Runs one of this world's browser functions, whose `this` or arguments may be the page's.
import { TYPED_ARRAYS } from "../../../../page-sdk/agent/classes.js";
import { isTarget } from "../../../../page-sdk/local/events.js";
import { apply, isObject } from "../../../../page-sdk/wire/builtins.js";
import { PLAIN } from "../../local/passage.js";
import { gecko } from "../../local/platform.js";
import { runningExport } from "../../local/running.js";
import { classify } from "../classify.js";
import { type Wrapped, wrapperOf, type XrayView } from "../contract.js";
import { dispatchHere } from "../dom/dispatch.js";
import { givenBodies } from "../dom/hand-over.js";
import { isHandler, listenInPage, useHandler } from "../dom/handlers.js";
import { domClassOf, domPrototype, type Member } from "../dom/interfaces.js";
import { applyInPage, constructInPage, findOriginal, runOriginal } from "../dom/originals.js";
import { noteRoute, PART_GETTERS, PART_METHODS } from "../dom/routes.js";
import { markAll } from "../helpers/clone-out.js";
import { fillInPage } from "../members.js";
import { ownArguments, type Use } from "./arguments.js";
import { initCustomEvent, makeCustomEvent } from "./custom-events.js";
import { cannotTake, streamedRequests } from "./localize.js";

export type Callable = (...args: unknown[]) => unknown;

/** A browser function, and where this world had it. */
export interface Native extends Member {
  readonly run: Callable;
  readonly use: Use;
}

const { construct: constructOwn } = Reflect;

const NOT_RUN = Symbol("not run");

/** Calls the page's original. Nothing of the content script's may be among `args`. */
function runInPage(view: XrayView, member: Member, self: unknown, args: unknown[]): unknown {
  const page = view.owner.agent && view.find(self ?? window);
  const original = page && findOriginal(page, member);
  if (!original) return NOT_RUN;
  const holder = view.wrapperFor(page, true);
  return holder.adopt(
    holder.guard(() => applyInPage(original, page, args, view.exportsTo(page.link))),
    !view.wantXrays,
  );
}

const realOf = (value: unknown): unknown => {
  const page = wrapperOf(value)?.page;
  return page && typeof page.address !== "number" ? page.address : (page ?? value);
};

/**
 * A hook that only passes on what it was given. That call is the page's own, so it runs there, and its result,
 * its errors and its listeners are the page's, as in Firefox.
 */
function forward(native: Native, self: unknown, args: unknown[]): unknown {
  const hook = runningExport();
  if (!hook || native.className === "" || realOf(self ?? window) !== realOf(hook.self)) return NOT_RUN;
  const isGiven = (arg: unknown, index: number): boolean =>
    arg === undefined || Object.is(realOf(arg), realOf(hook.args[index]));
  return args.every(isGiven) ? runInPage(hook.view as XrayView, native, hook.self, args) : NOT_RUN;
}

/** So that `this === node.sheet` holds in a hook, a part that it was given as an Xray is that Xray. */
function asGivenToHook(part: object, owner: object, member: Member, args: unknown[]): object {
  const hook = runningExport();
  const className = hook && (member.part === "get" || member.key === "getContext") && domClassOf(part);
  if (!className || gecko || !isTarget(owner)) return part;
  const isPart = (given: unknown): boolean => {
    const wrapper = wrapperOf(given);
    if (!wrapper || wrapper.waived || !wrapper.page.link.isAgent || classify(wrapper.page) !== className)
      return false;
    return runOriginal(wrapper.page.link.ofTarget(owner), member, args.slice(0, 1)) === wrapper.page;
  };
  return ([hook.self, ...hook.args].find(isPart) as object | undefined) ?? part;
}

/** `this` is an object of the page, so its Xray has the member. */
function runOnXray({ view, page }: Wrapped, native: Native, self: unknown, args: unknown[]): unknown {
  const kind = classify(page);
  const { className, key, part } = native;
  const declarer = domPrototype(className);
  const isOfClass = declarer
    ? className === kind || declarer.isPrototypeOf(domPrototype(kind) ?? {})
    : className === (TYPED_ARRAYS.includes(kind) ? "TypedArray" : kind);
  const member: unknown =
    isOfClass && Reflect.getOwnPropertyDescriptor(view.prototypes.of(kind), key)?.[part];
  if (typeof member !== "function" || member === native.run) return apply(native.run, self, args);
  return apply(member, view.wrapperFor(page, false).proxy, args);
}

/** The class of a page's DOM object that this world could get no value for. */
function strangerIn(own: unknown[]): [Wrapped, string] | undefined {
  for (const arg of own) {
    const wrapper = wrapperOf(arg);
    const kind = wrapper && classify(wrapper.page);
    if (kind && domPrototype(kind)) return [wrapper, kind];
  }
  return undefined;
}

function explaining<Result>(stranger: string | undefined, task: () => Result): Result {
  try {
    return task();
  } catch (error) {
    throw stranger && error instanceof TypeError
      ? new TypeError(cannotTake(stranger), { cause: error })
      : error;
  }
}

/** These write to the bytes that they are given. */
const FILLS =
  /^(getRandomValues|readPixels|encodeInto|copyFromChannel|copyTo|get\w+Data|getFrequencyResponse)$/;

function fillBack(args: unknown[], own: unknown[], result: unknown): unknown {
  const fill = (): void =>
    own.forEach((copy, index) => {
      const wrapper = wrapperOf(args[index]);
      if (wrapper && ArrayBuffer.isView(copy)) fillInPage(wrapper.page, copy);
    });
  if (result instanceof Promise) return result.then((value: unknown) => (fill(), value));
  fill();
  return isObject(result) && own.includes(result) ? args[own.indexOf(result)] : result;
}

async function fetchWhole(native: Native, [request, options]: unknown[]): Promise<unknown> {
  const body = (options as RequestInit | undefined)?.body ?? (await (request as Request).arrayBuffer());
  return apply(native.run, window, [request, { ...(options as RequestInit), body }]);
}

/** `isSaved` says that it came by `call` or `apply`, as a hook calls what it replaced. */
export function invoke(native: Native, given: unknown, args: unknown[], isSaved = false): unknown {
  const holder = wrapperOf(given);
  if (holder && typeof holder.page.address === "number") return runOnXray(holder, native, given, args);
  const dispatched = native.key === "dispatchEvent" ? dispatchHere(given ?? window, args[0]) : undefined;
  if (dispatched !== undefined) return dispatched;
  const forwarded = isSaved ? forward(native, given, args) : NOT_RUN;
  if (forwarded !== NOT_RUN) return forwarded;

  const self = holder ? holder.page.address : given;
  const { key, part } = native;
  if (isHandler(native))
    return useHandler(native, self ?? window, args[0], (...own) => apply(native.run, self, own));
  const takesListener = key === "addEventListener" || key === "removeEventListener";
  if (takesListener && listenInPage(native, self ?? window, args)) return undefined;
  if (key === "initCustomEvent") return initCustomEvent(native.run, self as CustomEvent, args);
  const own = ownArguments(args, native.use);
  if (key === "fetch" && streamedRequests.has(own[0] as object)) return fetchWhole(native, own);
  const [stranger, kind] = (own !== args && strangerIn(own)) || [];
  if (stranger && args.every((arg) => !isObject(arg) || wrapperOf(arg))) {
    const result = runInPage(stranger.view, native, self, args);
    if (result !== NOT_RUN) return result;
  }
  const result = explaining(kind, () => apply(native.run, self, own));
  if (key === "structuredClone" && own !== args && isObject(result)) return markAll(result);
  if (typeof key !== "string") return result;
  if (isObject(result) && (part === "get" ? PART_GETTERS : PART_METHODS).test(key)) {
    noteRoute(result, self ?? window, native, own);
    return asGivenToHook(result, self ?? window, native, own);
  }
  return own !== args && FILLS.test(key) ? fillBack(args, own, result) : result;
}

/** A view of the page's buffer is made in the page, so that it stays a view. */
function viewOnPageBuffer(name: string, args: unknown[]): object | undefined {
  const buffer = wrapperOf(args[0]);
  if (!buffer || classify(buffer.page) !== "ArrayBuffer") return undefined;
  const bounds = args.slice(1).map((bound) => (bound === undefined ? bound : Number(bound)));
  const { view } = buffer;
  const made = buffer.guard((page) => page.heir(constructInPage(page.link, name, [page, ...bounds], PLAIN)));
  const { proxy } = view.wrapperFor(made, false);
  Reflect.setPrototypeOf(proxy, view.prototypes.ofOwnView(name));
  return proxy;
}

function noteBody(request: object, [input, options]: unknown[]): void {
  const body = (options as RequestInit | undefined)?.body ?? givenBodies.get(input as object);
  if (body === undefined) {
    if (streamedRequests.has(input as object)) streamedRequests.add(request);
  } else if (!(body instanceof ReadableStream)) givenBodies.set(request, body);
}

export function construct({ run, className, use }: Native, args: unknown[], newTarget: Callable): object {
  if (className === "CustomEvent") return makeCustomEvent(run, args, newTarget);
  const isView = className === "DataView" || TYPED_ARRAYS.includes(className);
  const view = isView && viewOnPageBuffer(className, args);
  if (view) return view;
  // A typed array's source holds only numbers, and may be long.
  const own = isView && !wrapperOf(args[0]) ? args : ownArguments(args, use);
  const kind = own === args ? undefined : strangerIn(own)?.[1];
  const made = explaining(kind, () => constructOwn(run, own, newTarget) as object);
  if (className === "Request") noteBody(made, own);
  return made;
}
