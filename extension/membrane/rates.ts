import type { RateLimit } from "../policy/types.js";

/** Counts the uses of rules that have a `rate`, for each origin, in a sliding window. */
export class RuleRates {
  /** When each counted use expires, soonest first. */
  readonly #expiries = new Map<string, number[]>();
  #sweepAt = 1024;

  /** Counts one use against every rate, or none, and then returns the rate that is used up. */
  take(origin: string, rates: readonly RateLimit[], now = performance.now()): RateLimit | undefined {
    const windows = rates.map((rate) => this.#window(`${origin} ${rate.id}`, now));
    const spent = rates.find((rate, index) => windows[index]!.length >= rate.calls);
    if (spent) return spent;
    // Two identical rules share a window, and a use counts once.
    for (const window of new Set(windows)) window.push(now + rates[windows.indexOf(window)]!.seconds * 1000);
    if (this.#expiries.size >= this.#sweepAt) this.#sweep(now);
    return undefined;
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
  #filledAt = performance.now();

  constructor(rate: number) {
    this.#rate = this.#tokens = rate;
  }

  get full(): boolean {
    return this.#tokens >= this.#rate;
  }

  refill(now = performance.now()): void {
    this.#tokens = Math.min(this.#rate, this.#tokens + ((now - this.#filledAt) / 1000) * this.#rate);
    this.#filledAt = now;
  }

  take(): boolean {
    if (this.#tokens < 1) return false;
    this.#tokens--;
    return true;
  }

  /** Pays for work already done. The debt is at most one second's worth. */
  charge(tokens: number): void {
    this.#tokens = Math.max(-this.#rate, this.#tokens - tokens);
  }
}
