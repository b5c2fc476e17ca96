import { listen } from "./dom.js";
import type { Note } from "./outbox.js";
import type { Pinned } from "./request.js";
import { weakly } from "./weak.js";
import { pristine, SafeMap, SafeWeakMap } from "./wire/builtins.js";
import { abandon, isStream, type Pull, pullFrom } from "./wire/streams.js";

const onSignal = pristine("AbortSignal");

/** A function, stream or signal of the page that the host can reach. */
export interface Callback extends Pinned {
  id: number;
  /** How often it was sent to the present host. */
  count: number;
  /** What the host calls. A signal has none. */
  run: ((...args: never[]) => unknown) | undefined;
  kind: string;
  /** The page is done with it. */
  drop(): void;
}

export interface Callbacks {
  get(id: number): Callback | undefined;
  /** The same function or signal gives the same callback. */
  add(value: object, kind: string): Callback;
  drop(value: object): void;
  /** The host is done with the `count` times that it got it. */
  release(id: number, count: number): void;
  /** The host is gone. What an unsent request holds is counted again when it is sent. */
  clear(): void;
}

export function createCallbacks(
  note: Note,
  reply: (type: "abort", id: number, reason: unknown) => void,
): Callbacks {
  const byId = new SafeMap<number, Callback>();
  const byValue = new SafeWeakMap<object, Callback>();
  let lastId = 0;

  // No closure here may name `source`, or it would keep a signal alive.
  function create(kind: string, run: Callback["run"], source?: object): Callback {
    const id = ++lastId;
    let dropped = false;
    const tellIfAborted = (): void => {
      const target = signal?.deref();
      if (target && callback.count && onSignal<boolean>(target, "aborted")) {
        reply("abort", id, onSignal(target, "reason"));
      }
    };
    const callback: Callback = {
      id,
      count: 0,
      pins: 0,
      run,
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
    if (!callback || (callback.count -= count) > 0) return;
    callback.count = 0;
    byId.delete(id);
    if (isStream(callback.kind)) abandon(callback.run as Pull);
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
    },
    release,
    clear() {
      byId.forEach((callback, id) => (callback.pins ? (callback.count = 0) : release(id, callback.count)));
      byId.clear();
    },
  };
}
