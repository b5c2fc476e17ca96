import type { Handle } from "../client/request.js";
import { release } from "../helpers.js";
import { refOf } from "../client/ref.js";

/**
 * Counts the ports that stand for each handle. An object has one handle for the whole bridge, so the last port
 * may release it only if the page's own code never got it. Otherwise that is left to garbage collection.
 */
export class Loans {
  #counts = new WeakMap<object, { arrivals: number; ports: number }>();

  /** Call once for each time that the handle arrived. Returns what to call when its port closes. */
  arrived(handle: object): () => void {
    const count = this.#counts.get(handle) ?? { arrivals: 0, ports: 0 };
    this.#counts.set(handle, count);
    count.arrivals++;
    return this.lend(handle);
  }

  /** For a further port to a handle. */
  lend(handle: object): () => void {
    const count = this.#counts.get(handle);
    if (count) count.ports++;
    return () => {
      if (!count || --count.ports > 0 || this.#counts.get(handle) !== count) return;
      if ((refOf(handle)!.base as Handle).count === count.arrivals) release(handle);
    };
  }

  /** A new host counts from the start, so the old counts prove nothing. */
  forget(): void {
    this.#counts = new WeakMap();
  }
}
