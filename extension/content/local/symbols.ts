import { malformed } from "../../../page-sdk/wire/decode.js";
import { overLimit } from "../../../page-sdk/wire/errors.js";

/** What pairing symbols needs of a link. */
export interface SymbolSource {
  readonly limits: { readonly callbacks: number };
  /** Runs one of the page's tools, and leaves the answer as JSON. */
  askRaw(tool: string, args: string[]): unknown;
}

function wellKnown(description: unknown): symbol | undefined {
  const name = typeof description === "string" && /^Symbol\.(\w+)$/.exec(description)?.[1];
  const symbol: unknown = name && Symbol[name as never];
  return typeof symbol === "symbol" ? symbol : undefined;
}

/** Pairs the page's symbols with this world's: well-known and registered ones by name, others with a new twin. */
export class Symbols {
  readonly #link: SymbolSource;
  readonly #byId = new Map<number, symbol>();
  readonly #ids = new Map<symbol, number>();

  constructor(link: SymbolSource) {
    this.#link = link;
  }

  fromPage(id: number): symbol {
    const known = this.#byId.get(id);
    if (known) return known;
    const own = `["own",${id}]`;
    const key = this.#link.askRaw("keyFor", [own]);
    if (typeof key === "string") return this.#pair(id, Symbol.for(key));
    const description = this.#link.askRaw("native", ['"Symbol"', `[[${own},"description"]]`]);
    const named = wellKnown(description);
    if (named && this.toPage(named) === id) return named;
    return this.#pair(id, Symbol(typeof description === "string" ? description : undefined));
  }

  toPage(symbol: symbol): number {
    const known = this.#ids.get(symbol);
    if (known !== undefined) return known;
    const { description = "" } = symbol;
    const isWellKnown = wellKnown(description) === symbol;
    const tool = isWellKnown ? "wellKnown" : Symbol.keyFor(symbol) === undefined ? "Symbol" : "for";
    const node = this.#link.askRaw(tool, [JSON.stringify(description.slice(isWellKnown ? 7 : 0))]);
    if (!Array.isArray(node) || node[0] !== "symbol" || !Number.isSafeInteger(node[1])) malformed("symbol");
    this.#pair(node[1] as number, symbol);
    return node[1] as number;
  }

  #pair(id: number, symbol: symbol): symbol {
    const { callbacks } = this.#link.limits;
    if (this.#ids.size >= callbacks) throw overLimit("callbacks", callbacks);
    this.#byId.set(id, symbol);
    this.#ids.set(symbol, id);
    return symbol;
  }
}
