// What arrives from the page: primitives, its own objects by reference, and wrappers that it was given.
import { targetOf } from "../../../page-sdk/local/events.js";
import { weakly } from "../../../page-sdk/client/weak.js";
import { noop } from "../../../page-sdk/wire/builtins.js";
import { decode, malformed } from "../../../page-sdk/wire/decode.js";
import { BridgeError, overLimit } from "../../../page-sdk/wire/errors.js";
import { checkNode } from "../../connection/values/nodes.js";
import { markSentBack } from "../../gate/parts/sent-back.js";
import type { Callback } from "../../membrane/callbacks.js";
import type { Handle } from "../../membrane/handles.js";
import type { Holdings } from "../../membrane/holdings.js";
import { permissionDenied } from "../../policy/deny.js";
import { hookOf } from "./hooks.js";
import { type PageLink, PageValue, type Shape } from "./page-value.js";
import { ownTargetFor } from "./signals.js";
import type { Symbols } from "./symbols.js";

/** A wrapper that came back. The handle is looked up on use, so a dead one fails only its own operation. */
export class SentBack {
  readonly #holdings: Holdings;
  readonly #id: number;

  constructor(holdings: Holdings, id: number) {
    this.#holdings = holdings;
    this.#id = id;
  }

  get isRoot(): boolean {
    return this.#id === 0;
  }

  /** The real object, for a value that is no operation's argument. */
  accept(): object {
    const { handle } = this;
    this.#holdings.gate.accept([handle]);
    markSentBack(handle.value);
    return handle.value;
  }

  /** The bridge's own objects cannot be sent back. */
  get handle(): Handle {
    const handle = this.isRoot ? undefined : this.#holdings.handles.get(this.#id);
    if (!handle || hookOf(handle.value)) throw permissionDenied();
    return handle;
  }
}

interface Entry {
  readonly id: number;
  readonly value: WeakRef<PageValue>;
  readonly callback: Callback | undefined;
  /** How often it has arrived. The release names this, so one that crosses a re-send is harmless. */
  count: number;
}

/** Event targets that the page has shown, and so may have back. */
export const pageTargets = new WeakSet<object>();

interface IncomingLink extends PageLink {
  /** What the page aborted the twin of this signal with. */
  reasonOf(signal: object): unknown;
}

export class Incoming {
  readonly #link: IncomingLink;
  readonly #symbols: Symbols;
  readonly #release: (id: number, count: number) => void;
  readonly #byId = new Map<number, Entry>();
  readonly #byTarget = new WeakMap<object, PageValue>();
  /** For finalizers, which would otherwise keep a closed link, and so the values that it holds. */
  readonly #self = new WeakRef(this);

  /** `release` tells the page that a value is done with. */
  constructor(link: IncomingLink, symbols: Symbols, release: (id: number, count: number) => void) {
    this.#link = link;
    this.#symbols = symbols;
    this.#release = release;
  }

  get size(): number {
    return this.#byId.size;
  }

  clear(): void {
    this.#byId.clear();
  }

  release(entry: Entry): void {
    if (this.#byId.get(entry.id) === entry) this.#byId.delete(entry.id);
    if (entry.callback) this.#link.holdings.callbacks.end(entry.callback);
    this.#release(entry.id, entry.count);
  }

  ofTarget(target: object): PageValue {
    let value = this.#byTarget.get(target);
    if (!value) this.#byTarget.set(target, (value = new PageValue(this.#link, "object", target)));
    return value;
  }

  /** Whoever holds an ended callback keeps it dead. What the page passes anew starts afresh. */
  revive(value: PageValue): PageValue {
    const entry = value.callback?.dead ? this.#byId.get(value.address as number) : undefined;
    if (!entry) return value;
    if (!entry.callback?.dead) return entry.value.deref() ?? value;
    const revived = this.#create(entry.id, value.shape);
    // The arrival that was just counted is the new one's.
    entry.count--;
    this.#byId.get(entry.id)!.count++;
    return Object.assign(revived, { kind: value.kind, vetted: value.vetted });
  }

  /** Gives a primitive, a `PageValue` or a `SentBack`. */
  value(node: unknown, parcels: readonly Event[]): unknown {
    if (typeof node !== "object" || node === null) return node;
    if (!Array.isArray(node)) malformed();
    const [tag, id] = node as [unknown, number];
    if (tag === "undefined") return undefined;
    if (tag === "number" || tag === "bigint")
      return orMalformed(() => (checkNode(node), decode(node, malformed, malformed)));
    if (!Number.isSafeInteger(id)) malformed("reference");
    if (tag === "handle") return new SentBack(this.#link.holdings, id);
    if (tag === "symbol") return this.#symbols.fromPage(id);
    if (tag === "object" || tag === "array" || tag === "function") return this.#receive(id, tag);
    if (tag !== "node") malformed();
    const shown = orMalformed(() => targetOf(parcels[id]!)) ?? malformed("node");
    const target = ownTargetFor(shown, (signal) => this.#link.reasonOf(signal));
    pageTargets.add(target);
    return this.ofTarget(target);
  }

  /** The fields of a descriptor, or the items of a list. */
  record(node: unknown, parcels: readonly Event[]): Record<string, unknown> {
    if (typeof node !== "object" || node === null || Array.isArray(node)) malformed();
    const record = Object.create(null) as Record<string, unknown>;
    for (const key of Object.keys(node)) record[key] = this.value(node[key as never], parcels);
    return record;
  }

  #receive(id: number, shape: Shape): PageValue {
    let value = this.#byId.get(id)?.value.deref();
    try {
      value ??= this.#create(id, shape);
    } catch (error) {
      this.#release(id, 1);
      throw error;
    }
    this.#byId.get(id)!.count++;
    return value;
  }

  #create(id: number, shape: Shape): PageValue {
    const { holdings, isAgent, limits } = this.#link;
    if (!this.#byId.has(id) && this.#byId.size >= limits.callbacks)
      throw overLimit("callbacks", limits.callbacks);
    const callback = isAgent ? undefined : holdings.callbacks.add(noop);
    const value = new PageValue(this.#link, shape, id, callback);
    const self = this.#self;
    const entry: Entry = { id, value: weakly(value, () => self.deref()?.release(entry)), callback, count: 0 };
    this.#byId.set(id, entry);
    return value;
  }
}

function orMalformed<Value>(read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    if (error instanceof BridgeError) throw error;
    return malformed();
  }
}
