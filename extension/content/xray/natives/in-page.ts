// When a call of this world's browser function is really the page's, and so runs there.
import { TYPED_ARRAYS } from "../../../../page-sdk/agent/classes.js";
import { isTarget } from "../../../../page-sdk/local/events.js";
import { apply, isObject } from "../../../../page-sdk/wire/builtins.js";
import { runningExport } from "../../local/running.js";
import { classify } from "../classify.js";
import { type Wrapped, wrapperOf, type XrayView } from "../contract.js";
import { replacesXray } from "../dom/identity.js";
import { domClassOf, domPrototype, type Member } from "../dom/interfaces.js";
import { applyInPage, findOriginal } from "../dom/originals.js";
import { routeTo } from "../dom/routes.js";
import { sharingView } from "../dom/sharing.js";
import { type Native, NOT_RUN } from "./native.js";

/** Calls the page's original. Nothing of the content script's may be among `args`. */
export function runInPage(view: XrayView, member: Member, self: unknown, args: unknown[]): unknown {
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
export function forward(native: Native, self: unknown, args: unknown[]): unknown {
  const hook = runningExport();
  if (!hook || native.className === "" || realOf(self ?? window) !== realOf(hook.self)) return NOT_RUN;
  const isGiven = (arg: unknown, index: number): boolean =>
    arg === undefined || Object.is(realOf(arg), realOf(hook.args[index]));
  return args.every(isGiven) ? runInPage(hook.view as XrayView, native, hook.self, args) : NOT_RUN;
}

/** `this` is an object of the page, so its Xray has the member. */
export function runOnXray({ view, page }: Wrapped, native: Native, self: unknown, args: unknown[]): unknown {
  const kind = classify(page);
  const { className, key, part } = native;
  const declarer = domPrototype(className);
  const isOfClass = declarer
    ? className === kind || declarer.isPrototypeOf(domPrototype(kind) ?? {})
    : className === (TYPED_ARRAYS.includes(kind) ? "TypedArray" : kind);
  const member: unknown =
    isOfClass && Reflect.getOwnPropertyDescriptor(view.prototypes.of(kind), key)?.[part];
  if (typeof member !== "function" || member === native.run) return apply(native.run, self, args);
  const { proxy } = view.wrapperFor(page, false);
  const result = apply(member, proxy, args);
  // A method that returns its `this`, such as `sort`, gives a waiver back as a waiver.
  return result === proxy && wrapperOf(self) ? self : result;
}

/** The page cannot be given these, or would fill only a copy. */
const staysHere = (arg: unknown): boolean =>
  isObject(arg) && !wrapperOf(arg) && !isTarget(arg) && (ArrayBuffer.isView(arg) || !!domClassOf(arg));

const isPageFunction = (arg: unknown): boolean => typeof arg === "function" && !!wrapperOf(arg);

/** Such as `navigator.locks`, which the page has too. */
const isOfNavigator = (self: unknown): boolean =>
  isObject(self) && !isTarget(self) && routeTo(self)?.owner === navigator;

/**
 * A hook's `this` may be this world's own object. What its methods make in that hook, or hand to a function of
 * the page, must still be the page's: there is no twin for this world's TextMetrics or WebGLBuffer.
 */
export function runForPage(native: Native, self: unknown, args: unknown[]): unknown {
  if (native.part !== "value") return NOT_RUN;
  const isShared = replacesXray(self) || (args.some(isPageFunction) && isOfNavigator(self));
  if (!isShared || args.some(staysHere)) return NOT_RUN;
  const [view, hook] = [sharingView(), runningExport()];
  const isGiven = hook && (hook.self === self || hook.args.includes(self));
  const page = (isGiven || args.some(isPageFunction)) && view?.find(self as object);
  return page ? runOnXray(view!.wrapperFor(page, false), native, self, args) : NOT_RUN;
}
