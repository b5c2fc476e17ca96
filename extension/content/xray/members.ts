// The methods of an Xray that need the real object's internal state.
import { isObject } from "../../../page-sdk/wire/builtins.js";
import { deadObject } from "../../../page-sdk/wire/errors.js";
import { addHook, textOf } from "../local/hooks.js";
import { PLAIN } from "../local/passage.js";
import { wrappedValues } from "../local/page-value.js";
import { classify } from "./classify.js";
import type { Key, Wrapper } from "./wrapper.js";

type Callback = (...args: unknown[]) => unknown;

export function xrayOf(self: unknown): Wrapper {
  const wrapper = isObject(self) && wrappedValues.get(self);
  if (!wrapper) throw new TypeError("A method of an Xray needs an Xray as `this`");
  return wrapper as Wrapper;
}

/** Runs the page's built-in as it was at load. The DOM's methods read their arguments, so they get `copies`. */
export function callNative(
  self: unknown,
  className: string,
  key: Key,
  args: unknown[],
  copies = false,
): unknown {
  const xray = xrayOf(self);
  // Reading needs no rights, so it goes on after the operation that gave the object has lapsed.
  const passage = args.some(isObject) ? { ...xray.passage(), copies } : PLAIN;
  return xray.adopt(xray.guard((page) => page.link.native(className, page, key, args, passage)));
}

/** Calls a built-in with functions of the bridge's own. Returns the function that withdraws them. */
function callWithHooks(xray: Wrapper, key: string, listeners: Callback[]): () => void {
  const { page } = xray;
  const { handles } = page.link.holdings;
  const hooks = listeners.map((listener) => addHook(handles, (args) => void listener(...args)));
  const withdraw = (): void => hooks.forEach((hook) => handles.remove(hook));
  try {
    xray.ask("native", (draft) => [
      `"${classify(page)}"`,
      `[[${[draft.value(page, PLAIN), `"${key}"`, ...hooks.map(textOf)].join()}]]`,
    ]);
  } catch (error) {
    withdraw();
    throw error;
  }
  return withdraw;
}

/** The page's iterators are the page's to patch, so the entries are taken at once. */
function entriesOf(self: unknown): [unknown, unknown][] {
  const xray = xrayOf(self);
  const entries: [unknown, unknown][] = [];
  callWithHooks(xray, "forEach", [(value, key) => entries.push([key, value])])();
  return entries.map(([key, value]) => [xray.adopt(key), xray.adopt(value)]);
}

export const COLLECTION_MEMBERS = {
  forEach(callback: Callback, self?: unknown): void {
    for (const [key, value] of entriesOf(this)) callback.call(self, value, key, this);
  },
  entries(): Iterator<unknown> {
    return entriesOf(this).values();
  },
  keys(): Iterator<unknown> {
    return entriesOf(this)
      .map(([key]) => key)
      .values();
  },
  values(): Iterator<unknown> {
    return entriesOf(this)
      .map(([, value]) => value)
      .values();
  },
  [Symbol.iterator](): Iterator<unknown> {
    const isSet = classify(xrayOf(this).page) === "Set";
    return COLLECTION_MEMBERS[isSet ? "values" : "entries"].call(this);
  },
};

/** A promise of this world that settles with the page's, or rejects when the wrapper dies. */
function follow(self: unknown): Promise<unknown> {
  const xray = xrayOf(self);
  const ended = AbortSignal.any([xray.page.link.holdings.gate.caller.signal, xray.view.signal]);
  let withdraw: (() => void) | undefined;
  let onEnd: () => void;
  return new Promise<[boolean, unknown]>((resolve, reject) => {
    ended.addEventListener("abort", (onEnd = () => reject(deadObject())));
    withdraw = callWithHooks(xray, "then", [
      (value) => resolve([true, value]),
      (error) => resolve([false, error]),
    ]);
  })
    .finally(() => (withdraw?.(), ended.removeEventListener("abort", onEnd)))
    .then(([fulfilled, value]) => (fulfilled ? xray.adopt(value) : Promise.reject(xray.adopt(value))));
}

export const PROMISE_MEMBERS = {
  // oxlint-disable-next-line no-thenable -- it is a promise's
  then(onValue?: Callback, onError?: Callback): Promise<unknown> {
    return follow(this).then(onValue, onError);
  },
  catch(onError?: Callback): Promise<unknown> {
    return follow(this).catch(onError);
  },
  finally(onEnd?: () => void): Promise<unknown> {
    return follow(this).finally(onEnd);
  },
};
