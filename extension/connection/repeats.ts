// `[id, args]` repeats the request before it in its batch: the same operation, base and path.
import { malformed } from "../../page-sdk/wire/decode.js";
import type { Budget } from "../membrane/budget.js";
import { isOperation } from "./requests.js";

/** A short message must not buy a long walk, so a repeat pays for each KiB of the path that it left out. */
function costOf(path: unknown): number {
  if (!Array.isArray(path)) return 0;
  const size = path.reduce<number>((sum, key) => sum + 16 + (typeof key === "string" ? key.length : 0), 0);
  return Math.floor(size / 1024);
}

/** Where a request, whole or repeated, has its id. */
export const requestIdOf = (message: unknown): unknown =>
  Array.isArray(message) && message[isOperation(message[0]) ? 1 : 0];

/** Writes out the repeats of one batch, so that all else sees only whole requests. */
export class Repeats {
  readonly #budget: Budget;
  #last: readonly unknown[] | undefined;
  #cost: number | undefined;

  constructor(budget: Budget) {
    this.#budget = budget;
  }

  /** Any other message is given back as it is. */
  whole(message: unknown): readonly unknown[] {
    if (!Array.isArray(message)) malformed("message");
    if (typeof message[0] !== "number") {
      if (isOperation(message[0])) {
        this.#last = message;
        this.#cost = undefined;
      }
      return message;
    }
    const last = this.#last;
    if (!last || message.length > 2) malformed("repeat");
    this.#cost ??= costOf(last[3]);
    if (this.#cost > 0) this.#budget.charge(this.#cost);
    return [last[0], message[0], last[2], last[3], message[1]];
  }
}
