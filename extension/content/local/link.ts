// One synchronous connection: to a page's `bridge.local`, or to the agent.
import { malformed } from "../../../page-sdk/wire/decode.js";
import { BridgeError, deadObject, overLimit } from "../../../page-sdk/wire/errors.js";
import type { Limits } from "../../../page-sdk/wire/limits.js";
import { sizeOfMessage } from "../../../page-sdk/wire/packets.js";
import { Gate } from "../../gate/gate.js";
import { type Handle, HandleTable } from "../../membrane/handles.js";
import type { Membrane } from "../../membrane/membrane.js";
import type { Budget } from "../../membrane/rates.js";
import type { Route } from "../../gate/route.js";
import { permissionDenied } from "../../policy/deny.js";
import { isContextValid } from "../relay/uplink.js";
import { Draft, isWrapped, PLAIN } from "./draft.js";
import { Grants } from "./grants.js";
import { Incoming } from "./incoming.js";
import { type Arrival, Line } from "./line.js";
import { PageThrew, type PageValue, type Viewer } from "./page-value.js";
import { gecko, siteOfDocument } from "./platform.js";
import { runTrap } from "./traps.js";
import { type Answer, Twins } from "./twins.js";

/** A function of the bridge's own that the page may call, with arguments as they arrived. */
export type Hook = (args: unknown[]) => Answer | undefined;

export interface LinkOwner {
  readonly membrane: Membrane;
  readonly links: Set<Link>;
  /** The view that arguments arrive in, unless another exported the function. */
  readonly view: Viewer;
}

export class Link {
  readonly owner: LinkOwner;
  readonly membrane: Membrane;
  readonly limits: Limits;
  readonly isAgent: boolean;
  readonly gate: Gate;
  readonly handles: HandleTable;
  readonly grants: Grants;
  readonly incoming = new Incoming(this);
  readonly twins = new Twins(this);
  readonly hooks = new WeakMap<object, Hook>();
  readonly exporters = new WeakMap<object, Viewer>();
  readonly #line: Line;
  readonly #budget: Budget;
  readonly #ended = new AbortController();

  constructor(owner: LinkOwner, channel: object, isAgent: boolean) {
    const { membrane } = (this.owner = owner);
    const site = siteOfDocument();
    this.membrane = membrane;
    this.limits = membrane.limits;
    this.isAgent = isAgent;
    this.#line = new Line(channel, this.limits, (request) => this.#serve(request));
    this.handles = new HandleTable(this.limits.handles);
    const caller = Object.freeze({
      origin: site.origin,
      tabId: undefined,
      frameId: window === window.top ? 0 : undefined,
      documentId: undefined,
      incognito: chrome.extension?.inIncognitoContext ?? false,
      signal: this.#ended.signal,
    });
    this.gate = new Gate(membrane, { caller, site, wraps: isWrapped, review: () => this.#review() });
    this.grants = new Grants(membrane, this.gate, owner.view);
    this.#budget = membrane.budgetOf(site.origin);
    owner.links.add(this);
  }

  get closed(): boolean {
    return this.#line.closed;
  }

  close(): void {
    if (this.closed) return;
    this.#line.close();
    this.gate.close();
    this.owner.links.delete(this);
    for (const handle of this.handles.all()) this.handles.remove(handle);
    this.incoming.clear();
    this.#ended.abort(deadObject());
  }

  /** Runs one of the page's tools. With `spreads`, the result's fields arrive instead of the result. */
  ask(tool: string, write: (draft: Draft) => string[], spreads = false): unknown {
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

  /** Runs a tool on plain values and the page's own. */
  run(tool: string, ...args: unknown[]): unknown {
    return this.ask(tool, (draft) => args.map((arg) => draft.value(arg, PLAIN)));
  }

  /** Runs a method or getter of one of the page's built-in classes, as it was at load. */
  native(className: string, self: PageValue, key: unknown, args: unknown[] = [], passage = PLAIN): unknown {
    return this.ask("native", (draft) => [
      JSON.stringify(className),
      draft.list([self, key, ...args], passage),
    ]);
  }

  /** Like `run`, for a descriptor or a list. */
  spread(tool: string, ...args: unknown[]): Record<string, unknown> | undefined {
    const write = (draft: Draft): string[] => args.map((arg) => draft.value(arg, PLAIN));
    return this.ask(tool, write, true) as Record<string, unknown> | undefined;
  }

  /** Leaves the answer as JSON. */
  askRaw(tool: string, args: string[]): unknown {
    return this.#line.read(this.#line.ask(request(tool, args, false)))[1];
  }

  /** An event whose `detail` is the page's value. Another link can take it, and Firefox can look at it. */
  show({ address }: PageValue): Event {
    return this.#line.ask(`["show",["own",${address as number}],0]`).parcels[0] ?? malformed();
  }

  release(id: number, count: number): void {
    this.#line.send(`["release",${id},${count}]`);
  }

  hook(run: Hook, routes: readonly Route[] = []): { text: string; remove(): void } {
    const value = (): void => {};
    const handle = this.handles.add({ value, routes });
    this.hooks.set(value, run);
    return { text: `["function",${handle.id}]`, remove: () => this.handles.remove(handle) };
  }

  /** The handle of a wrapper that the page passes as a value. The bridge's own objects are none. */
  passable(id: number): Handle {
    const handle = id === 0 ? undefined : this.handles.get(id);
    if (!handle || this.hooks.has(handle.value)) throw permissionDenied();
    return handle;
  }

  #review(): void {
    this.grants.review();
    this.twins.review();
    for (const handle of this.handles.all()) if (this.gate.isDead(handle)) this.handles.remove(handle);
  }

  #finish(draft: Draft, write: () => string): string {
    try {
      const text = write();
      const size = sizeOfMessage(text, draft.attachments);
      if (size > this.limits.bytes) throw overLimit("bytes", this.limits.bytes);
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
          ? this.handles.release(id, count as number)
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
    const budget = this.#budget;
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
    if (size > 1024) this.#budget.charge(size / 1024);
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
