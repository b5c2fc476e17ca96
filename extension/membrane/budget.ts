// What one origin may cost a host: work each second, and memory at any moment.
import { NONE } from "../../page-sdk/wire/builtins.js";
import { overLimit } from "../../page-sdk/wire/errors.js";
import type { Limits } from "../../page-sdk/wire/limits.js";
import { bytesOf } from "../gate/parts/held.js";
import type { Costs } from "../gate/parts/operation.js";
import type { Trail } from "../gate/trail.js";

/** Adds or takes away one keeper of each trail, and gives the bytes that begin or cease to be kept. */
function recount(trails: readonly Trail[], change: 1 | -1): number {
  let bytes = 0;
  let below: (readonly Trail[])[] | undefined;
  for (let next: readonly Trail[] | undefined = trails; next; next = below?.pop()) {
    for (const trail of next) {
      trail.keepers += change;
      // Trails share their beginnings, and each counts once.
      if (trail.keepers !== (change > 0 ? 1 : 0)) continue;
      bytes += bytesOf(trail.hop);
      (below ??= []).push(trail.restsOn);
    }
  }
  return bytes;
}

export class Budget implements Costs {
  /** Bytes that the origin's handles, callbacks, listeners and waiting operations hold. */
  retained = 0;
  /** Bytes that it has sent, and that have not had their turn. */
  unread = 0;
  readonly #limits: Limits;
  /** A token bucket that holds one second's worth of work. */
  #tokens: number;
  #filledAt = Date.now();

  constructor(limits: Limits) {
    this.#limits = limits;
    this.#tokens = limits.rate;
  }

  get full(): boolean {
    return this.#tokens >= this.#limits.rate;
  }

  /** By the wall clock, which is far cheaper to read in a worker than `performance.now()`. */
  refill(now = Date.now()): void {
    const { rate } = this.#limits;
    this.#tokens = Math.min(rate, this.#tokens + (Math.max(0, now - this.#filledAt) / 1000) * rate);
    this.#filledAt = now;
  }

  /** Pays for one operation, if there is work left. */
  take(): boolean {
    if (this.#tokens < 1) return false;
    this.#tokens--;
    return true;
  }

  /** Pays for work before it is done, or fails. */
  spend(tokens: number): void {
    if (this.#tokens < tokens) throw overLimit("rate", this.#limits.rate);
    this.#tokens -= tokens;
  }

  /** Pays for work already done. The debt is at most one second's worth. */
  charge(tokens: number): void {
    this.#tokens = Math.max(-this.#limits.rate, this.#tokens - tokens);
  }

  keep(bytes: number, trails: readonly Trail[] = NONE): void {
    this.owe(bytes, trails);
    if (this.retained <= this.#limits.retained) return;
    this.free(bytes, trails);
    throw overLimit("retained", this.#limits.retained);
  }

  /** Like `keep`, for what has started and cannot be refused. `requireRoom` then refuses what comes next. */
  owe(bytes: number, trails: readonly Trail[]): void {
    this.retained += bytes + recount(trails, 1);
  }

  requireRoom(): void {
    if (this.retained > this.#limits.retained) throw overLimit("retained", this.#limits.retained);
  }

  free(bytes: number, trails: readonly Trail[] = NONE): void {
    this.retained -= bytes + recount(trails, -1);
  }
}
