// The one place where values go to the page on the synchronous route: what is copied, and what is wrapped.
import { isObject } from "../../../page-sdk/wire/builtins.js";
import { encode, primitiveText, type Refer, UNDEFINED } from "../../../page-sdk/wire/encode.js";
import { overLimit } from "../../../page-sdk/wire/errors.js";
import { kindOf } from "../../../page-sdk/wire/kind.js";
import type { Attachment } from "../../../page-sdk/wire/packets.js";
import { hiding } from "../../membrane/hiding.js";
import { isStream } from "../../../page-sdk/wire/streams.js";
import { wraps } from "../../membrane/crossing.js";
import type { Handle } from "../../membrane/handles.js";
import type { Outcome } from "../../gate/operation.js";
import { wasSentBack } from "../../gate/sent-back.js";
import { permissionDenied } from "../../policy/deny.js";
import { hasMap, isList } from "../../policy/exposure.js";
import { isIntrinsic } from "../../policy/intrinsics.js";
import { chooseWrapper, CONTENT, FOREIGN, PAGE } from "./choose.js";
import { pageTargets } from "./incoming.js";
import type { Cargo, Parcel } from "./line.js";
import type { Link } from "./link.js";
import { PageValue, type Viewer, wrappedValues } from "./page-value.js";
import { isCrossOrigin, isGeckoWrapper, isNode } from "./platform.js";

/** How a value goes to the page, and with which rights. */
export interface Passage extends Omit<Outcome, "value" | "threw"> {
  /** The view that exports it. Then, as in Firefox, nothing is copied unless `copies` is set. */
  readonly exporter?: Viewer | undefined;
  readonly copies?: boolean;
}

/** For the bridge's own data: plain values, and the page's objects. */
export const PLAIN: Passage = { routes: [], permit: undefined, source: "result" };

const isIterator = (kind: string): boolean => kind === "Generator" || kind.includes("Iterator");

const isGuarded = (value: object): boolean => hasMap(value) || wasSentBack(value);

/** Whether a property's value reaches the page as a wrapper, which shows nothing by itself. */
export function isWrapped(value: object): boolean {
  if (wrappedValues.has(value)) return false;
  if (isGuarded(value) || isList(value)) return true;
  return wraps(value) && !isNode(value) && !pageTargets.has(value) && !isIterator(kindOf(value));
}

function isCopied(value: object, kind: string, { source, exporter, copies }: Passage): boolean {
  if (isGuarded(value) || (exporter && !copies)) return false;
  if (source === "property" && isList(value)) return false;
  if (kind === "Plain") return source === "result";
  return !wraps(value) && !isStream(kind) && kind !== "Promise";
}

const shapeOf = (value: object): string =>
  typeof value === "function"
    ? "function"
    : Array.isArray(value)
      ? "array"
      : isList(value)
        ? "list"
        : "object";

/** A message to the page, while it is written. */
export class Draft implements Cargo {
  readonly parcels: Parcel[] = [];
  readonly attachments: Attachment[] = [];
  readonly #link: Link;
  readonly #given: Handle[] = [];

  constructor(link: Link) {
    this.#link = link;
  }

  /** The message will not be sent. */
  discard(): void {
    for (const { id } of this.#given) this.#link.handles.release(id, 1);
  }

  value(value: unknown, passage: Passage): string {
    if (typeof value === "symbol") return `["own",${this.#link.incoming.symbols.toPage(value)}]`;
    if (!isObject(value)) return primitiveText(value)!;
    // Before the codec, which would classify a page's object by asking the page.
    const own = this.#pageOwn(value, passage);
    if (own) return own;
    const censored = this.#link.gate.sources.censor(value);
    if (censored !== value) return this.value(censored, PLAIN);
    const refer: Refer = (object, kind, trail, inError) => this.#refer(object, kind, trail, inError, passage);
    const encoded = encode(
      value,
      refer,
      this.#link.limits.depth,
      "result",
      hiding(passage.routes[0]?.cursor),
    );
    for (const attachment of encoded.attachments) this.attachments.push(attachment);
    return encoded.text;
  }

  /** An object with no prototype, whose fields cross one by one. */
  record(fields: object, passage: Passage): string {
    const texts = Object.entries(fields).map(([key, field]) => `"${key}":${this.value(field, passage)}`);
    return `["record",{${texts.join()}}]`;
  }

  list(items: readonly unknown[], passage: Passage): string {
    return this.record({ ...items, length: items.length }, passage);
  }

  #parcel(parcel: Parcel): string {
    const { batchLength } = this.#link.limits;
    if (this.parcels.length >= batchLength) throw overLimit("batchLength", batchLength);
    return `["${"node" in parcel ? "node" : "parcel"}",${this.parcels.push(parcel) - 1}]`;
  }

  /** The text of what belongs to the page, and so crosses as itself. */
  #pageOwn(value: object, { exporter, copies }: Passage): string | undefined {
    const page = wrappedValues.get(value)?.page ?? (value instanceof PageValue ? value : undefined);
    if (page) {
      if (typeof page.address !== "number") return this.#parcel({ node: page.address });
      return page.link === this.#link
        ? `["own",${page.address}]`
        : this.#parcel({ event: page.link.show(page) });
    }
    if (value === window) return exporter && this.#parcel({ node: value });
    if (chooseWrapper(PAGE, isCrossOrigin(value) ? FOREIGN : CONTENT) !== "cow") throw permissionDenied();
    if (isNode(value) || pageTargets.has(value))
      return hasMap(value) ? undefined : this.#parcel({ node: value });
    return exporter && !copies && isGeckoWrapper(value) && !hasMap(value)
      ? this.#parcel({ value })
      : undefined;
  }

  #refer(
    object: object,
    kind: string,
    trail: readonly (string | number)[],
    inError: boolean,
    passage: Passage,
  ): string | undefined {
    const link = this.#link;
    // An error's plain fields are copied. Nothing else rides along unless the author gave it a map.
    if (inError && !wrappedValues.has(object) && !hasMap(object)) {
      return !isIntrinsic(object) && isCopied(object, kind, PLAIN) ? undefined : UNDEFINED;
    }
    const own = trail.length > 0 && this.#pageOwn(object, passage);
    if (own) return own;
    if (isIntrinsic(object)) return UNDEFINED;
    if (link.membrane.isRevoked(object)) return `["${shapeOf(object)}",${link.handles.deadId()}]`;
    if (isCopied(object, kind, passage)) return undefined;

    const routes = passage.routes.map((route) =>
      trail.reduce((parent, key) => parent.child(`${key}`), route),
    );
    const { permit, exporter } = passage;
    if (permit && !isGuarded(object) && (kind === "Promise" || isStream(kind) || isIterator(kind))) {
      const later = { routes, permit, exporter, source: "result" } as const;
      const twin =
        kind === "Promise" ? link.twins.promise(object, later) : link.twins.iterator(object, kind, later);
      return this.#pageOwn(twin, passage);
    }
    // An exported function has a handle for each view, and that handle's receiver says which.
    const { receiver, key } = trail.length > 0 ? PLAIN : passage;
    const handle = link.handles.add({ value: object, routes, receiver: exporter ?? receiver, key });
    if (exporter && kind === "Function") link.exporters.set(handle, exporter);
    this.#given.push(handle);
    return `["${shapeOf(object)}",${handle.id}]`;
  }
}

/** As in Firefox, the page learns nothing from what an exported function throws, unless that is its own. */
export function thrownBy(exporter: Viewer | undefined, error: unknown, passage: Passage): [unknown, Passage] {
  if (!exporter || !isObject(error) || wrappedValues.has(error)) return [error, passage];
  console.error("cowbridge: an exported function threw", error);
  return [new DOMException("An exception was thrown", "InvalidStateError"), PLAIN];
}
