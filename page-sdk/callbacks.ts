import type { Client } from "./client.js";
import { listen } from "./dom.js";
import type { Pinned } from "./request.js";
import { pristine, SafeMap, SafeRegistry, SafeWeakMap, SafeWeakRef } from "./wire/builtins.js";
import { abandon, isStream, type Pull, pullFrom } from "./wire/streams.js";

const onSignal = pristine("AbortSignal");

/** A function, stream or signal of the page that the host can reach. */
export interface Callback extends Pinned {
  id: number;
  /** How often it was sent to the present host. */
  count: number;
  /** What the host calls. A signal has none. */
  run: ((...args: never[]) => unknown) | undefined;
  isStream: boolean;
  dropped: boolean;
}

const registry = new SafeRegistry<Callback>(drop);

function drop(callback: Callback): void {
  callback.dropped = true;
  if (!callback.pins) callback.collect();
}

export class Callbacks {
  #client: Client;
  #byId = new SafeMap<number, Callback>();
  #byValue = new SafeWeakMap<object, Callback>();
  #lastId = 0;

  constructor(client: Client) {
    this.#client = client;
  }

  get(id: number): Callback | undefined {
    return this.#byId.get(id);
  }

  /** The same function or signal gives the same callback. */
  of(value: object, kind: string): Callback {
    let callback = this.#byValue.get(value);
    if (callback) return callback;
    callback = this.#create(
      isStream(kind) ? pullFrom(value, kind) : kind === "Function" ? (value as () => unknown) : undefined,
      kind === "AbortSignal" ? new SafeWeakRef(value) : undefined,
    );
    callback.isStream = isStream(kind);
    if (!callback.isStream) this.#byValue.set(value, callback);
    if (!callback.run) registry.register(value, callback);
    return callback;
  }

  /** The page is done with it. */
  drop(value: object): void {
    const callback = this.#byValue.get(value);
    this.#byValue.delete(value);
    if (callback) drop(callback);
  }

  /** The host is done with the `count` times that it got it. */
  release(id: number, count: number): void {
    const callback = this.#byId.get(id);
    if (!callback || (callback.count -= count) > 0) return;
    callback.count = 0;
    this.#byId.delete(id);
    if (callback.isStream) abandon(callback.run as Pull);
  }

  /** The host is gone. What an unsent request holds is counted again when it is sent. */
  clear(): void {
    this.#byId.forEach((callback, id) => {
      if (callback.pins) callback.count = 0;
      else this.release(id, callback.count);
    });
    this.#byId.clear();
  }

  // Apart from `of`, so that these closures cannot keep a signal alive.
  #create(run: Callback["run"], signal: WeakRef<object> | undefined): Callback {
    const id = ++this.#lastId;
    const client = this.#client;
    const tellIfAborted = (): void => {
      const target = signal?.deref();
      if (target && callback.count && onSignal<boolean>(target, "aborted")) {
        client.reply("abort", id, onSignal(target, "reason"));
      }
    };
    const callback: Callback = {
      id,
      run,
      count: 0,
      pins: 0,
      isStream: false,
      dropped: false,
      sending: (times) => {
        this.#byId.set(id, callback);
        callback.count += times;
        if (times > 0 && callback.count === 1) tellIfAborted();
        // A signal stays, since the host may have heard of it by an abort.
        if (!callback.count && run) this.#byId.delete(id);
      },
      collect: () => {
        if (!callback.dropped || !this.#byId.delete(id)) return;
        callback.count = 0;
        client.session.note(`["drop",${id}]`);
      },
    };
    if (signal) listen(signal.deref()!, "abort", tellIfAborted);
    return callback;
  }
}
