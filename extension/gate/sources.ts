// Engines quote a function's source in some TypeErrors, and no page may see that.

/** V8 shortens a long source, but keeps more of its start than this. */
const QUOTED = 64;

export const quoteOf = (method: object): string => Function.prototype.toString.call(method).slice(0, QUOTED);

/** The functions that one page has passed back, and so could get quoted. */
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
