import type { RateLimit } from "../policy/types.js";
import type { Caller } from "../gate/parts/caller.js";

/** Marks an incognito page's counts, which must leave no trace. */
const UNSTORED = "incognito ";

/** Counts the uses of rules that have a `rate`, for each origin, in a sliding window. */
export class RuleRates {
  /** When each counted use expires, soonest first. */
  readonly #expiries = new Map<string, number[]>();
  #sweepAt = 1024;
  onChange: (() => unknown) | undefined;

  spent(caller: Caller, rates: readonly RateLimit[], now = Date.now()): RateLimit | undefined {
    return rates.find((rate) => this.#window(caller, rate, now).length >= rate.calls);
  }

  /** One use counts once against each rate, however often that is listed. */
  count(caller: Caller, rates: readonly RateLimit[], now = Date.now()): void {
    for (const rate of new Map(rates.map((one) => [one.id, one])).values()) {
      this.#window(caller, rate, now).push(now + rate.seconds * 1000);
    }
    if (this.#expiries.size >= this.#sweepAt) this.#sweep(now);
    this.onChange?.();
  }

  snapshot(now = Date.now()): Map<string, number[]> {
    this.#sweep(now);
    return new Map([...this.#expiries].filter(([key]) => !key.startsWith(UNSTORED)));
  }

  /** Adds the counts of a snapshot. */
  restore(stored: ReadonlyMap<string, readonly number[]>): void {
    for (const [key, expiries] of stored) {
      this.#expiries.set(
        key,
        [...expiries, ...(this.#expiries.get(key) ?? [])].sort((a, b) => a - b),
      );
    }
  }

  #window({ origin, incognito }: Caller, { id }: RateLimit, now: number): number[] {
    const key = `${incognito ? UNSTORED : ""}${origin} ${id}`;
    let window = this.#expiries.get(key);
    if (!window) this.#expiries.set(key, (window = []));
    while (window.length > 0 && window[0]! <= now) window.shift();
    return window;
  }

  #sweep(now: number): void {
    for (const [key, window] of this.#expiries) if ((window.at(-1) ?? 0) <= now) this.#expiries.delete(key);
    this.#sweepAt = 1024 + this.#expiries.size * 2;
  }
}
