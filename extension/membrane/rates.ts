import { overLimit } from "../../page-sdk/wire/errors.js";
import type { RateLimit } from "../policy/types.js";
import type { Caller } from "../gate/caller.js";

/** Marks an incognito page's counts, which must leave no trace. */
const UNSTORED = "incognito ";

/** Counts the uses of rules that have a `rate`, for each origin, in a sliding window. */
export class RuleRates {
  /** When each counted use expires, soonest first. */
  readonly #expiries = new Map<string, number[]>();
  #sweepAt = 1024;
  onChange: (() => unknown) | undefined;

  /** Counts one use against every rate, or none, and then returns the rate that is used up. */
  take({ origin, incognito }: Caller, rates: readonly RateLimit[], now = Date.now()): RateLimit | undefined {
    const windows = rates.map((rate) =>
      this.#window(`${incognito ? UNSTORED : ""}${origin} ${rate.id}`, now),
    );
    const spent = rates.find((rate, index) => windows[index]!.length >= rate.calls);
    if (spent) return spent;
    // Two identical rules share a window, and a use counts once.
    for (const window of new Set(windows)) window.push(now + rates[windows.indexOf(window)]!.seconds * 1000);
    if (this.#expiries.size >= this.#sweepAt) this.#sweep(now);
    this.onChange?.();
    return undefined;
  }

  snapshot(now = Date.now()): Map<string, number[]> {
    this.#sweep(now);
    return new Map([...this.#expiries].filter(([key]) => !key.startsWith(UNSTORED)));
  }

  /** Adds the counts of a snapshot. */
  restore(stored: unknown): void {
    if (!(stored instanceof Map)) return;
    for (const [key, expiries] of stored as Map<string, number[]>) {
      this.#expiries.set(
        key,
        [...expiries, ...(this.#expiries.get(key) ?? [])].sort((a, b) => a - b),
      );
    }
  }

  #window(key: string, now: number): number[] {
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

/** The work that one origin may cause: a token bucket that holds one second's worth. */
export class Budget {
  readonly #rate: number;
  #tokens: number;
  #filledAt = Date.now();

  constructor(rate: number) {
    this.#rate = this.#tokens = rate;
  }

  get full(): boolean {
    return this.#tokens >= this.#rate;
  }

  /** By the wall clock, which is far cheaper to read in a worker than `performance.now()`. */
  refill(now = Date.now()): void {
    this.#tokens = Math.min(
      this.#rate,
      this.#tokens + (Math.max(0, now - this.#filledAt) / 1000) * this.#rate,
    );
    this.#filledAt = now;
  }

  take(): boolean {
    if (this.#tokens < 1) return false;
    this.#tokens--;
    return true;
  }

  /** Pays for work before it is done, or fails. */
  spend(tokens: number): void {
    if (this.#tokens < tokens) throw overLimit("rate", this.#rate);
    this.#tokens -= tokens;
  }

  /** Pays for work already done. The debt is at most one second's worth. */
  charge(tokens: number): void {
    this.#tokens = Math.max(-this.#rate, this.#tokens - tokens);
  }
}
