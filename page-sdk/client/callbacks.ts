import type { Note } from "./outbox.js";
import { listen } from "./platform.js";
import type { Pinned } from "./request.js";
import { weakly } from "./weak.js";
import { pristine, SafeMap, SafeWeakMap } from "../wire/builtins.js";
import { usesThis } from "../wire/methods.js";
import { abandon, isStream, type Pull, pullFrom } from "../wire/streams.js";

const onSignal = pristine("AbortSignal");

/** A function, stream or signal of the page that the host can reach. */
export interface Callback extends Pinned {
  id: number;
  /** How often it was sent to the present host. */
  count: number;
  /** What the host calls. A signal has none. */
  run: ((...args: never[]) => unknown) | undefined;
  /** A method's `this`: the object that it was passed in. */
  holder: object | undefined;
  kind: string;
  /** The page is done with it. */
  drop(): void;
}

export interface Callbacks {
  get(id: number): Callback | undefined;
  /** The same function or signal gives the same callback. */
  add(value: object, kind: string): Callback;
  /**
   * Makes `holder` the `this` of a function that is passed in it. If another object is that already,
   * gives a second callback, for the host to use when it calls the function on this one.
   */
  bind(callback: Callback, holder: object): Callback | undefined;
  drop(value: object): void;
  /** The host is done with the `count` times that it got it. */
  release(id: number, count: number): void;
  /** The host is gone. What an unsent request holds is counted again when it is sent. */
  clear(): void;
}

export function createCallbacks(note: Note, aborted: (id: number, reason: unknown) => void): Callbacks {
  const byId = new SafeMap<number, Callback>();
  const byValue = new SafeWeakMap<object, Callback>();
  /** Functions that have had a second callback. */
  const shared = new SafeWeakMap<object, true>();
  let lastId = 0;

  // No closure here may name `source`, or it would keep a signal alive.
  function create(kind: string, run: Callback["run"], source?: object): Callback {
    const id = ++lastId;
    let dropped = false;
    const tellIfAborted = (): void => {
      const target = signal?.deref();
      if (target && callback.count && onSignal<boolean>(target, "aborted")) {
        aborted(id, onSignal(target, "reason"));
      }
    };
    const callback: Callback = {
      id,
      count: 0,
      pins: 0,
      run,
      holder: undefined,
      kind,
      sending(times) {
        byId.set(id, callback);
        callback.count += times;
        if (times > 0 && callback.count === 1) tellIfAborted();
        // A signal stays, since the host may have heard of it by an abort.
        if (!callback.count && run) byId.delete(id);
      },
      collect() {
        if (callback.pins || !dropped || !byId.delete(id)) return;
        callback.count = 0;
        note(`["drop",${id}]`);
      },
      drop() {
        dropped = true;
        callback.collect();
      },
    };
    const signal = source && weakly(source, callback.drop);
    if (source) listen(source, "abort", tellIfAborted);
    return callback;
  }

  function release(id: number, count: number): void {
    const callback = byId.get(id);
    if (!callback) return;
    callback.count -= count;
    if (callback.count > 0) return;
    callback.count = 0;
    byId.delete(id);
    if (!callback.pins) callback.holder = undefined;
    if (isStream(callback.kind)) abandon(callback.run as Pull);
  }

  function bind(callback: Callback, holder: object): Callback | undefined {
    const { kind, run } = callback;
    if (kind !== "Function" || !usesThis(run!)) return undefined;
    callback.holder ??= holder;
    if (callback.holder === holder) return undefined;
    const second = create(kind, run);
    second.holder = holder;
    shared.set(run!, true);
    return second;
  }

  return {
    get: (id) => byId.get(id),
    add(value, kind) {
      if (isStream(kind)) return create(kind, pullFrom(value, kind));
      if (!byValue.has(value)) {
        byValue.set(
          value,
          kind === "Function" ? create(kind, value as () => unknown) : create(kind, undefined, value),
        );
      }
      return byValue.get(value)!;
    },
    drop(value) {
      byValue.get(value)?.drop();
      byValue.delete(value);
      if (shared.delete(value)) byId.forEach((callback) => callback.run === value && callback.drop());
    },
    bind,
    release,
    clear() {
      byId.forEach((callback, id) => {
        if (callback.pins) callback.count = 0;
        else release(id, callback.count);
      });
      byId.clear();
    },
  };
}
