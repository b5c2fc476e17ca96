// The methods of an Xray that need the real object's internal state.
import { isObject } from "../../../page-sdk/wire/builtins.js";
import { addHook, textOf } from "../local/hooks.js";
import { type Passage, PLAIN } from "../local/passage.js";
import type { PageValue } from "../local/page-value.js";
import { classify } from "./classify.js";
import { type Key, type Wrapped, wrapperOf } from "./contract.js";
import { declarerOf, domPrototype, type Member } from "./dom/interfaces.js";
import { requireOriginal, runOriginal } from "./dom/originals.js";

export type Callback = (...args: unknown[]) => unknown;

export function xrayOf(self: unknown): Wrapped {
  const wrapper = wrapperOf(self);
  if (!wrapper) throw new TypeError("A method of an Xray needs an Xray as `this`");
  return wrapper;
}

/** Reading needs no rights, so it goes on after the operation that gave the object has lapsed. */
const passageFor = (xray: Wrapped, args: unknown[], copies: boolean): Passage =>
  args.some(isObject) ? { ...xray.passage(), copies } : PLAIN;

/** Runs one of the language's built-ins in the page, as it was at load. */
export function callNative(self: unknown, className: string, key: Key, args: unknown[]): unknown {
  const xray = xrayOf(self);
  const passage = passageFor(xray, args, className === "Uint8Array");
  return xray.adopt(xray.guard((page) => page.link.native(className, page, key, args, passage)));
}

/** The DOM's members read their arguments, so they get copies. */
export function callDom(self: unknown, member: Member, args: unknown[]): unknown {
  const xray = xrayOf(self);
  const passage = passageFor(xray, args, true);
  return xray.adopt(xray.guard((page) => runOriginal(page, member, args, passage)));
}

/** Writes `items` over the page's typed array. */
export function fillInPage(page: PageValue, items: ArrayBufferView): void {
  page.link.native("Uint8Array", page, "set", [items]);
}

/** Calls a built-in with functions of the bridge's own. Returns the function that withdraws them. */
export function callWithHooks(xray: Wrapped, key: string, listeners: Callback[]): () => void {
  const { page } = xray;
  const kind = classify(page);
  const member: Member | undefined = domPrototype(kind) && {
    className: declarerOf(kind, key),
    key,
    part: "value",
  };
  const original = member && xray.guard(() => requireOriginal(page, member));
  const { handles } = page.link.holdings;
  const hooks = listeners.map((listener) => addHook(handles, (args) => void listener(...args)));
  const withdraw = (): void => hooks.forEach((hook) => handles.remove(hook));
  const given = hooks.map(textOf).join();
  try {
    xray.ask(original ? "apply" : "native", (draft) => {
      const self = draft.value(page, PLAIN);
      return original
        ? [draft.value(original, PLAIN), self, `[[${given}]]`]
        : [`"${kind}"`, `[[${self},"${key}",${given}]]`];
    });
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
};

/** The page's async iterators are the page's to patch too. */
export async function* readStream(
  this: ReadableStream<unknown>,
  { preventCancel = false } = {},
): AsyncGenerator<unknown> {
  const reader = this.getReader();
  let isPaused = false;
  try {
    for (let step = await reader.read(); !step.done; step = await reader.read()) {
      isPaused = true;
      yield step.value;
      isPaused = false;
    }
  } finally {
    if (isPaused && !preventCancel) await reader.cancel();
    reader.releaseLock();
  }
}
