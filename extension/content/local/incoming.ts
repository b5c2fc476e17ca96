// What arrives from the page: primitives, its own objects by reference, and wrappers that it was given.
import { targetOf } from "../../../page-sdk/local/events.js";
import { weakly } from "../../../page-sdk/weak.js";
import { decode, malformed } from "../../../page-sdk/wire/decode.js";
import { BridgeError, overLimit } from "../../../page-sdk/wire/errors.js";
import type { Handle } from "../../membrane/handles.js";
import { markSentBack } from "../../gate/sent-back.js";
import { checkNode } from "../../connection/nodes.js";
import type { Link } from "./link.js";
import { PageValue, type Shape } from "./page-value.js";
import { Symbols } from "./symbols.js";

/** A wrapper that came back. The handle is looked up on use, so a dead one fails only its own operation. */
export class SentBack {
  readonly #link: Link;
  readonly #id: number;

  constructor(link: Link, id: number) {
    this.#link = link;
    this.#id = id;
  }

  get isRoot(): boolean {
    return this.#id === 0;
  }

  /** The real object, for a value that is no operation's argument. */
  accept(): object {
    const { handle } = this;
    this.#link.gate.accept([handle]);
    markSentBack(handle.value);
    return handle.value;
  }

  get handle(): Handle {
    return this.#link.passable(this.#id);
  }
}

interface Entry {
  readonly id: number;
  readonly value: WeakRef<PageValue>;
  /** How often it has arrived. The release names this, so one that crosses a re-send is harmless. */
  count: number;
}

/** Event targets that the page has shown, and so may have back. */
export const pageTargets = new WeakSet<object>();

export class Incoming {
  readonly symbols: Symbols;
  readonly #link: Link;
  readonly #byId = new Map<number, Entry>();
  readonly #byTarget = new WeakMap<object, PageValue>();
  /** For finalizers, which would otherwise keep a closed link, and so the values that it holds. */
  readonly #self = new WeakRef(this);

  constructor(link: Link) {
    this.#link = link;
    this.symbols = new Symbols(link);
  }

  get size(): number {
    return this.#byId.size;
  }

  clear(): void {
    this.#byId.clear();
  }

  release(entry: Entry): void {
    if (this.#byId.get(entry.id) === entry) this.#byId.delete(entry.id);
    this.#link.release(entry.id, entry.count);
  }

  ofTarget(target: object): PageValue {
    let value = this.#byTarget.get(target);
    if (!value) this.#byTarget.set(target, (value = new PageValue(this.#link, "object", target)));
    return value;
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
    if (tag === "handle") return new SentBack(this.#link, id);
    if (tag === "symbol") return this.symbols.fromPage(id);
    if (tag === "object" || tag === "array" || tag === "function") return this.#receive(id, tag);
    if (tag !== "node") malformed();
    const target = orMalformed(() => targetOf(parcels[id]!)) ?? malformed("node");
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
    let entry = this.#byId.get(id);
    let value = entry?.value.deref();
    if (!value) {
      const { callbacks } = this.#link.limits;
      if (!entry && this.#byId.size >= callbacks) {
        this.#link.release(id, 1);
        throw overLimit("callbacks", callbacks);
      }
      value = new PageValue(this.#link, shape, id);
      const self = this.#self;
      entry = { id, value: weakly(value, () => self.deref()?.release(entry!)), count: 0 };
      this.#byId.set(id, entry);
    }
    entry!.count++;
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
