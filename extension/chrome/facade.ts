import { isObject, noop } from "../../page-sdk/wire/builtins.js";
import { type Caller, withCaller } from "../gate/caller.js";
import { anchor } from "../gate/sent-back.js";
import { cow } from "../policy/exposure.js";
import { plainArguments } from "./arguments.js";

export type Namespace = Record<string, unknown>;

type Listener = (...payload: unknown[]) => unknown;

export interface RealEvent {
  addListener(listener: Listener, ...options: unknown[]): void;
  removeListener(listener: Listener): void;
}

export const isEvent = (value: unknown): value is RealEvent =>
  isObject(value) && typeof (value as Partial<RealEvent>).addListener === "function";

/** Makes every member readable, and none writable. No page can move it from under the rules on `chrome`. */
export function mapped(members: Namespace, map?: Record<string, "r">): object {
  for (const member of Object.values(members)) if (typeof member === "function") anchor(member);
  return cow(
    anchor(members),
    map ?? Object.fromEntries(Object.keys(members).map((key) => [key, "r" as const])),
  );
}

/** A method that gets only plain data, and takes a last callback as `chrome.*` methods do. */
export function facadeMethod(run: (caller: Caller, args: unknown[]) => unknown): object {
  return withCaller((caller, ...args: unknown[]) => {
    const callback = typeof args.at(-1) === "function" ? args.at(-1) : undefined;
    const given = plainArguments(args);
    if (!callback) return run(caller, given);
    // A failure rejects the call's own promise: the page has no `runtime.lastError`.
    return Promise.resolve(run(caller, given.slice(0, -1))).then(
      (result) => void (callback as Listener)(result),
    );
  });
}

/** An event whose payloads pass through `relay`, which may change or withhold them for each caller. */
export function facadeEvent(
  real: RealEvent,
  relay: (caller: Caller, payload: unknown[], deliver: (payload: unknown[]) => void) => void,
): object {
  const forwarders = new WeakMap<object, Listener>();
  return mapped({
    addListener: withCaller((caller, ...args: unknown[]) => {
      const [listener, ...options] = plainArguments(args);
      if (typeof listener !== "function") throw new TypeError("addListener() needs a function");
      if (forwarders.has(listener)) return;
      // It returns nothing, so that a page cannot answer a message or block a request for the extension.
      const forward: Listener = (...payload) =>
        void relay(caller, payload, (shown) => void Promise.resolve(listener(...shown)).catch(noop));
      real.addListener(forward, ...options);
      forwarders.set(listener, forward);
    }),
    removeListener(listener: object): void {
      const forward = forwarders.get(listener);
      if (forwarders.delete(listener)) real.removeListener(forward!);
    },
    hasListener: (listener: object): boolean => forwarders.has(listener),
  });
}
