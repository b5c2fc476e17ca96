import { attempt, noop } from "../../page-sdk/wire/builtins.js";
import { overLimit } from "../../page-sdk/wire/errors.js";
import type { Callback, CallbackTable, Standing } from "./callbacks.js";
import { masked, wasSentBack } from "../gate/sent-back.js";

/** A page's callback on an event-shaped object: one with `addListener`. */
export interface Listener extends Standing {
  readonly requestId: number;
  readonly event: object;
  readonly callback: Callback;
  /** All of `addListener`'s arguments. They keep the callback alive. */
  readonly args: readonly unknown[];
  /** The arguments up to the callback, which is what `removeListener` takes. */
  readonly identity: readonly unknown[];
  /** How often it was added. Some events count each time. */
  times: number;
}

/** How many lists of leading arguments one callback may be added to one event with. */
const MOST_VARIANTS = 256;

/** Each call's data is a new copy, so data is compared by what it holds. */
function isSame(a: unknown, b: unknown): boolean {
  if (Object.is(a, b)) return true;
  if (typeof a !== "object" || typeof b !== "object" || !a || !b || wasSentBack(a) || wasSentBack(b))
    return false;
  try {
    return JSON.stringify(masked(a)) === JSON.stringify(masked(b)) && typeof masked(a) !== "function";
  } catch {
    return false;
  }
}

/** The listeners of one connection, kept so that the host can take them off when the page cannot. */
export class ListenerTable {
  readonly #callbacks: CallbackTable;
  readonly #limit: number;
  readonly #byCallback = new Map<Callback, Map<object, Listener[]>>();
  size = 0;

  constructor(callbacks: CallbackTable, limit: number) {
    this.#callbacks = callbacks;
    this.#limit = limit;
  }

  all(callback?: Callback): Listener[] {
    const byEvent = callback ? [this.#byCallback.get(callback)] : [...this.#byCallback.values()];
    return byEvent.flatMap((events) => [...(events?.values() ?? [])].flat());
  }

  /** The callback among a call's arguments, and the arguments up to it. */
  identify(args: readonly unknown[]): { callback: Callback; identity: unknown[] } | undefined {
    const index = args.findIndex((value) => this.#callbacks.of(value));
    return index < 0
      ? undefined
      : { callback: this.#callbacks.of(args[index])!, identity: args.slice(0, index + 1) };
  }

  find(event: object, callback: Callback, identity: readonly unknown[]): Listener | undefined {
    const listeners = this.#byCallback.get(callback)?.get(event);
    return listeners?.find((listener) =>
      identity.every((value, index) => isSame(value, listener.identity[index])),
    );
  }

  /** Returns the listener, which is an earlier one if this repeats it. */
  add(listener: Listener): Listener {
    const { callback, event } = listener;
    if (this.size >= this.#limit) throw overLimit("callbacks", this.#limit);
    // They are searched one by one.
    if (this.#byCallback.get(callback)?.get(event)?.length === MOST_VARIANTS)
      throw overLimit("callbacks", MOST_VARIANTS);
    const earlier = this.find(event, callback, listener.identity);
    if (!earlier) {
      this.#callbacks.stand(callback, listener, listener);
      const events = this.#byCallback.get(callback) ?? new Map<object, Listener[]>();
      this.#byCallback.set(callback, events.set(event, [...(events.get(event) ?? []), listener]));
    }
    this.size++;
    (earlier ?? listener).times++;
    return earlier ?? listener;
  }

  /** Undoes one `add`, for a call that failed. */
  undo(listener: Listener): void {
    if (listener.times === 1) this.forget(listener);
    else if (listener.times > 1) {
      listener.times--;
      this.size--;
    }
  }

  forget(listener: Listener): void {
    const { callback, event } = listener;
    const events = this.#byCallback.get(callback);
    if (!events || listener.times === 0) return;
    const rest = events.get(event)!.filter((other) => other !== listener);
    if (rest.length > 0) events.set(event, rest);
    else events.delete(event);
    if (events.size === 0) this.#byCallback.delete(callback);
    this.#callbacks.stand(callback, listener, undefined);
    this.size -= listener.times;
    listener.times = 0;
  }

  /** Takes it off the real event. That is the host's own clean-up, so no rule or map is asked. */
  remove(listener: Listener): void {
    const { event, identity, times } = listener;
    this.forget(listener);
    for (let left = times; left > 0; left--) {
      void attempt(
        () => (event as { removeListener?(...args: unknown[]): unknown }).removeListener?.(...identity),
        noop,
        noop,
      );
    }
  }
}
