// One synchronous connection: to a page's `bridge.local`, or to the agent.
import { malformed } from "../../../page-sdk/wire/decode.js";
import { BridgeError, deadObject, overLimit } from "../../../page-sdk/wire/errors.js";
import type { Limits } from "../../../page-sdk/wire/limits.js";
import { sizeOfMessage } from "../../../page-sdk/wire/packets.js";
import { Holdings } from "../../membrane/holdings.js";
import type { Membrane } from "../../membrane/membrane.js";
import { isContextValid } from "../relay/uplink.js";
import { Draft, type DraftLink, isWrapped } from "./draft.js";
import { Exports } from "./exports.js";
import { Incoming } from "./incoming.js";
import { type Arrival, Line } from "./line.js";
import { PageThrew, type PageValue, wrappedValues } from "./page-value.js";
import { PLAIN, type Viewer, type Writer } from "./passage.js";
import { gecko, siteOfDocument } from "./platform.js";
import { Symbols } from "./symbols.js";
import { runTrap, type TrapLink } from "./traps.js";
import { Twins } from "./twins.js";

export interface LinkOwner {
  readonly membrane: Membrane;
  readonly links: Set<Link>;
  /** The view that arguments arrive in, unless another exported the function. */
  readonly view: Viewer;
}

export class Link implements DraftLink, TrapLink {
  readonly owner: LinkOwner;
  readonly limits: Limits;
  readonly isAgent: boolean;
  readonly holdings: Holdings;
  readonly exports: Exports;
  readonly symbols = new Symbols(this);
  readonly incoming = new Incoming(this, this.symbols, (id, count) =>
    this.#line.send(`["release",${id},${count}]`),
  );
  readonly twins = new Twins(this, this.symbols);
  readonly #line: Line;
  readonly #ended = new AbortController();

  constructor(owner: LinkOwner, channel: object, isAgent: boolean) {
    const { membrane } = (this.owner = owner);
    const site = siteOfDocument();
    this.limits = membrane.limits;
    this.isAgent = isAgent;
    this.#line = new Line(channel, this.limits, (request) => this.#serve(request));
    const caller = Object.freeze({
      origin: site.origin,
      tabId: undefined,
      frameId: window === window.top ? 0 : undefined,
      documentId: undefined,
      incognito: chrome.extension?.inIncognitoContext ?? false,
      signal: this.#ended.signal,
    });
    this.holdings = new Holdings(membrane, caller, site, {
      wraps: (value) => isWrapped(this.holdings, value),
      callbackOf: (value) =>
        typeof value === "function" ? wrappedValues.get(value)?.page.callback : undefined,
    });
    this.exports = new Exports(this.holdings);
    owner.links.add(this);
  }

  get closed(): boolean {
    return this.#line.closed;
  }

  close(): void {
    if (this.closed) return;
    this.#line.close();
    this.owner.links.delete(this);
    this.holdings.close();
    this.incoming.clear();
    this.#ended.abort(deadObject());
  }

  ask(tool: string, write: (draft: Writer) => string[], spreads = false): unknown {
    const draft = new Draft(this);
    const reply = this.#line.ask(
      this.#finish(draft, () => request(tool, write(draft), spreads)),
      draft,
    );
    const [type, node] = this.#line.read(reply);
    if (type === "return" && spreads && !Array.isArray(node))
      return this.incoming.record(node, reply.parcels);
    const value = this.incoming.value(node, reply.parcels);
    if (type !== "return") throw new PageThrew(value);
    return spreads && value !== undefined ? malformed() : value;
  }

  run(tool: string, ...args: unknown[]): unknown {
    return this.ask(tool, (draft) => args.map((arg) => draft.value(arg, PLAIN)));
  }

  native(className: string, self: PageValue, key: unknown, args: unknown[] = [], passage = PLAIN): unknown {
    return this.ask("native", (draft) => [
      JSON.stringify(className),
      draft.list([self, key, ...args], passage),
    ]);
  }

  spread(tool: string, ...args: unknown[]): Record<string, unknown> | undefined {
    const write = (draft: Writer): string[] => args.map((arg) => draft.value(arg, PLAIN));
    return this.ask(tool, write, true) as Record<string, unknown> | undefined;
  }

  askRaw(tool: string, args: string[]): unknown {
    return this.#line.read(this.#line.ask(request(tool, args, false)))[1];
  }

  show({ address }: PageValue): Event {
    return this.#line.ask(`["show",["own",${address as number}],0]`).parcels[0] ?? malformed();
  }

  ofTarget(target: object): PageValue {
    return this.incoming.ofTarget(target);
  }

  reasonOf(signal: object): unknown {
    return this.owner.view.reasonOf(this.ofTarget(signal));
  }

  revive(value: PageValue): PageValue {
    return this.incoming.revive(value);
  }

  #finish(draft: Draft, write: () => string): string {
    try {
      const text = write();
      const size = sizeOfMessage(text, draft.attachments);
      if (size > this.limits.bytes) throw overLimit("bytes", this.limits.bytes);
      draft.finish();
      return text;
    } catch (error) {
      draft.discard();
      throw error;
    }
  }

  #serve(arrival: Arrival): void {
    // Chromium leaves the content script of an unloaded extension running.
    if (!gecko && !isContextValid()) return this.close();
    try {
      const message = this.#line.read(arrival);
      const [type, id, count] = message;
      if (type === "close") return this.close();
      if (type === "release") {
        return Number.isSafeInteger(count) && (count as number) > 0
          ? this.holdings.handles.release(id, count as number)
          : undefined;
      }
      this.#reply((draft) =>
        runTrap(this, draft, message, arrival.parcels, () => this.#pay(arrival.text.length)),
      );
    } catch (error) {
      this.#fail(error);
    }
  }

  #pay(size: number): void {
    const budget = this.holdings.budget;
    if (size > 1024) budget.charge(size / 1024);
    if (budget.take()) return;
    budget.refill();
    if (!budget.take()) throw overLimit("rate", this.limits.rate);
  }

  #reply(write: (draft: Draft) => string): void {
    const draft = new Draft(this);
    const text = this.#finish(draft, () => write(draft));
    // A short request can ask for a long answer, so answers count against the rate too.
    const size = sizeOfMessage(text, draft.attachments);
    if (size > 1024) this.holdings.budget.charge(size / 1024);
    this.#line.send(text, draft);
  }

  #fail(error: unknown): void {
    const throwing = (value: unknown) => (draft: Draft) => `["throw",${draft.value(value, PLAIN)}]`;
    try {
      this.#reply(throwing(error instanceof PageThrew ? error.value : error));
    } catch {
      const fallback = new BridgeError("NOT_CLONEABLE", "What was thrown cannot be read");
      this.#line.send(throwing(fallback)(new Draft(this)));
    }
  }
}

function request(tool: string, args: string[], spreads: boolean): string {
  const fields = args.map((text, index) => `"${index}":${text},`).join("");
  return `["${tool}",["record",{${fields}"length":${args.length}}],${+spreads}]`;
}
