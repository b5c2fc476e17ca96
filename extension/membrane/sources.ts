// Engines quote a function's source in some TypeErrors, and no page may see that.
import { quoteOf } from "../gate/parts/invoke.js";

/** The functions that one page has sent back, and so could get quoted. */
export class Sources {
  readonly #quotes = new Set<string>();

  add(value: unknown): void {
    if (typeof value === "function") this.#quotes.add(quoteOf(value));
  }

  /** The thrown value, or an error that says less. */
  censor(thrown: unknown): unknown {
    if (this.#quotes.size === 0 || !(thrown instanceof TypeError)) return thrown;
    const quotes = [...this.#quotes].some((quote) => thrown.message.includes(quote));
    return quotes ? new TypeError("A function cannot be used that way") : thrown;
  }
}
