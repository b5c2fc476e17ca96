// Callbacks that were given to an `addListener`. That is the one use that can be taken back by itself, and
// the host does so when the page may no longer listen, or is gone.
import { attempt, noop, soon } from "../../page-sdk/wire/builtins.js";
import { overLimit } from "../../page-sdk/wire/errors.js";
import { sizeOf } from "../gate/parts/page-data.js";
import type { Budget } from "./budget.js";
import type { Callback, Callbacks, Use } from "./callbacks.js";
import { Comparer } from "./same.js";

interface Event {
  removeListener?(...identity: unknown[]): unknown;
  hasListener?(...identity: unknown[]): unknown;
}

/** A callback on an event. */
export interface Registration {
  readonly event: Event;
  readonly callback: Callback;
  /** The arguments up to the callback, which is what `removeListener` takes. They keep the callback alive. */
  readonly identity: readonly unknown[];
}

export interface Listener extends Registration {
  /** The request that first added it, on the asynchronous route. */
  readonly requestId: number;
  readonly bytes: number;
  /** How often it was added. Some events count each time. */
  times: number;
}

/** How many lists of leading arguments one callback may be added to one event with. They are searched one by one. */
const MOST_VARIANTS = 256;

export class Listeners {
  size = 0;
  readonly #callbacks: Callbacks;
  readonly #budget: Budget;
  readonly #limit: number;
  readonly #onStuck: (callback: Callback) => void;
  readonly #byCallback = new Map<Callback, Map<Event, Listener[]>>();

  /** `onStuck` must end a callback that an event will not let go of, since that could call it under another use. */
  constructor(callbacks: Callbacks, budget: Budget, limit: number, onStuck: (callback: Callback) => void) {
    this.#onStuck = onStuck;
    this.#callbacks = callbacks;
    this.#budget = budget;
    this.#limit = limit;
  }

  all(callback?: Callback): Listener[] {
    const byEvent = callback ? [this.#byCallback.get(callback)] : [...this.#byCallback.values()];
    return byEvent.flatMap((events) => [...(events?.values() ?? [])].flat());
  }

  find({ event, callback, identity }: Registration): Listener | undefined {
    const listeners = this.#byCallback.get(callback)?.get(event);
    return listeners?.find((listener) => new Comparer().isSameData(listener.identity, identity));
  }

  /** Returns the listener, which is an earlier one if this repeats it. */
  add(registration: Registration, use: Use, requestId: number): Listener {
    if (this.size >= this.#limit) throw overLimit("callbacks", this.#limit);
    const listener = this.find(registration) ?? this.#create(registration, requestId);
    listener.times++;
    this.size++;
    try {
      this.#callbacks.useAll([listener.callback], use, listener);
    } catch (error) {
      this.undo(listener);
      throw error;
    }
    return listener;
  }

  /** Undoes one `add`, for a call that failed. */
  undo(listener: Listener): void {
    if (listener.times === 1) {
      this.#forget(listener);
      this.#callbacks.forget(listener.callback, listener);
    } else if (listener.times > 1) {
      listener.times--;
      this.size--;
    }
  }

  /** Takes it off the real event. That is the host's own clean-up, so no rule or map is asked. */
  remove(listener: Listener): void {
    this.#takeOff(listener, listener.times);
    this.#callbacks.forget(listener.callback, listener);
  }

  /** The page's own `removeListener` has run, with `identity`. */
  removed(listener: Listener, identity: readonly unknown[]): void {
    const { callback } = listener;
    const uses = callback.uses.get(listener) ?? [];
    this.#takeOff(listener, listener.times - 1);
    // An event that is being sent may yet call it, and the page must not get that under another use's rules.
    void soon(() => this.#callbacks.forget(callback, listener));
    if (callback.dead || identity.every((value, index) => Object.is(value, listener.identity[index]))) return;
    // The event got a copy of the leading arguments, which it may not have recognised.
    try {
      for (const use of uses) this.#callbacks.useAll([callback], use);
    } catch {
      this.#onStuck(callback);
    }
  }

  #takeOff(listener: Listener, times: number): void {
    const { event, callback, identity } = listener;
    this.#forget(listener);
    const end = (): void => this.#onStuck(callback);
    try {
      const results = Array.from({ length: times }, () => event.removeListener!(...identity));
      for (const result of results) void attempt(() => result, noop, end);
      const isDone = results.every((result) => !(result instanceof Promise));
      if (isDone && event.hasListener?.(...identity) === true && !this.#byCallback.get(callback)?.has(event))
        end();
    } catch {
      end();
    }
  }

  #create(registration: Registration, requestId: number): Listener {
    const { callback, event, identity } = registration;
    const events = this.#byCallback.get(callback) ?? new Map<Event, Listener[]>();
    const others = events.get(event) ?? [];
    if (others.length >= MOST_VARIANTS) throw overLimit("callbacks", MOST_VARIANTS);
    const listener = { ...registration, requestId, bytes: sizeOf(identity), times: 0 };
    this.#budget.keep(listener.bytes);
    this.#byCallback.set(callback, events.set(event, [...others, listener]));
    return listener;
  }

  #forget(listener: Listener): void {
    const { callback, event } = listener;
    if (listener.times === 0) return;
    const events = this.#byCallback.get(callback)!;
    const rest = events.get(event)!.filter((other) => other !== listener);
    if (rest.length > 0) events.set(event, rest);
    else events.delete(event);
    if (events.size === 0) this.#byCallback.delete(callback);
    this.#budget.free(listener.bytes);
    this.size -= listener.times;
    listener.times = 0;
  }
}
