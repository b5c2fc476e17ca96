// Runs one of this world's browser functions, whose `this` or arguments may be the page's.
import { TYPED_ARRAYS } from "../../../../page-sdk/agent/classes.js";
import { apply, isObject } from "../../../../page-sdk/wire/builtins.js";
import { constructedExceptions } from "../../local/page-value.js";
import { PLAIN } from "../../local/passage.js";
import { classify } from "../classify.js";
import { type Wrapped, wrapperOf } from "../contract.js";
import { givenBodies } from "../dom/hand-over.js";
import { noteOwnEvent } from "../dom/attributes.js";
import { domPrototype } from "../dom/interfaces.js";
import { constructInPage } from "../dom/originals.js";
import { ownArguments } from "./arguments.js";
import { type Phases, phasesOf } from "./by-member.js";
import { makeCustomEvent } from "./custom-events.js";
import { forward, runForPage, runInPage, runOnXray } from "./in-page.js";
import { cannotTake, streamedRequests } from "./localize.js";
import { makeInPage } from "./made-in-page.js";
import { type Call, type Callable, type Native, NOT_RUN } from "./native.js";

const { construct: constructOwn } = Reflect;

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

/** `self` is the call's `this` as it was given, which may be none. */
function runHere(call: Call, self: unknown, { withOwn, after }: Phases): unknown {
  const { native, args } = call;
  const own = ownArguments(args, native.use);
  let result = withOwn ? withOwn(call, own) : NOT_RUN;
  if (result !== NOT_RUN) return result;
  const [stranger, kind] = (own !== args && strangerIn(own)) || [];
  if (stranger && args.every((arg) => !isObject(arg) || wrapperOf(arg))) {
    result = runInPage(stranger.view, native, self, args);
    if (result !== NOT_RUN) return result;
  }
  result = explaining(kind, () => apply(native.run, self, own));
  return after ? after(call, own, result) : result;
}

/** `isSaved` says that it came by `call` or `apply`, as a hook calls what it replaced. */
export function invoke(native: Native, given: unknown, args: unknown[], isSaved = false): unknown {
  const holder = wrapperOf(given);
  if (holder && typeof holder.page.address === "number") return runOnXray(holder, native, given, args);
  const self = holder ? holder.page.address : given;
  const call: Call = { native, self: self ?? window, args };
  const phases = phasesOf(native);
  let result = phases.first ? phases.first(call) : NOT_RUN;
  if (result === NOT_RUN && isSaved) result = forward(native, given, args);
  if (result === NOT_RUN) result = runForPage(native, self, args);
  if (result === NOT_RUN && phases.instead) result = phases.instead(call);
  return result === NOT_RUN ? runHere(call, self, phases) : result;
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
  const ofPage = newTarget === run && makeInPage(className, args);
  if (ofPage) return ofPage;
  const isView = className === "DataView" || TYPED_ARRAYS.includes(className);
  const view = isView && viewOnPageBuffer(className, args);
  if (view) return view;
  // A typed array's source holds only numbers, and may be long.
  const own = isView && !wrapperOf(args[0]) ? args : ownArguments(args, use);
  const kind = own === args ? undefined : strangerIn(own)?.[1];
  const made = explaining(kind, () => constructOwn(run, own, newTarget) as object);
  if (className === "Request") noteBody(made, own);
  if (made instanceof DOMException) constructedExceptions.add(made);
  if (made instanceof Event) noteOwnEvent(made);
  return made;
}
