// The one place where values go to the page on the synchronous route: what is copied, and what is wrapped.
import { isTarget } from "../../../page-sdk/local/events.js";
import { isObject } from "../../../page-sdk/wire/builtins.js";
import { encode, type Refer } from "../../../page-sdk/wire/encode.js";
import { primitiveText, UNDEFINED } from "../../../page-sdk/wire/primitives.js";
import { overLimit } from "../../../page-sdk/wire/errors.js";
import { kindOf } from "../../../page-sdk/wire/kind.js";
import type { Attachment } from "../../../page-sdk/wire/packets.js";
import { isReadable } from "../../../page-sdk/wire/streams.js";
import type { Holdings } from "../../membrane/holdings.js";
import { isReferenced, Outgoing } from "../../membrane/outgoing.js";
import { Place } from "../../membrane/place.js";
import { permissionDenied } from "../../policy/deny.js";
import { hasMap, isList } from "../../policy/exposure.js";
import { chooseWrapper, CONTENT, FOREIGN, PAGE } from "./choose.js";
import { pageTargets } from "./incoming.js";
import type { Cargo, Parcel } from "./line.js";
import { isWithheld, type PageLink, PageValue, wrappedValues } from "./page-value.js";
import { type Passage, PLAIN, type Viewer, type Writer } from "./passage.js";
import { gecko, isCrossOrigin, isGeckoWrapper, isNode } from "./platform.js";
import type { Symbols } from "./symbols.js";
import type { Twins } from "./twins.js";

/** What writing a message needs of a link. */
export interface DraftLink extends PageLink {
  readonly symbols: Symbols;
  readonly twins: Twins;
}

/** For the handle of each exported function, the view that exported it. */
export const exporters = new WeakMap<object, Viewer>();

const isIterator = (kind: string): boolean => kind === "Generator" || kind.includes("Iterator");

/** Whether a property's value reaches the page as a wrapper, which shows nothing by itself. */
export function isWrapped(holdings: Holdings, value: object): boolean {
  if (wrappedValues.has(value)) return false;
  if (holdings.isGuarded(value) || isList(value)) return true;
  return isReferenced(value) && !isNode(value) && !pageTargets.has(value) && !isIterator(kindOf(value));
}

/** Whether what the asynchronous route would copy stays a live wrapper on this one. */
const staysLive = (value: object, { source, exporter, copies }: Passage): boolean =>
  (exporter !== undefined && !copies) || (source === "property" && isList(value));

const shapeOf = (value: object): string =>
  typeof value === "function"
    ? "function"
    : Array.isArray(value)
      ? "array"
      : isList(value)
        ? "list"
        : "object";

/** A message to the page, while it is written. */
export class Draft implements Cargo, Writer {
  readonly parcels: Parcel[] = [];
  readonly attachments: Attachment[] = [];
  readonly #link: DraftLink;
  #outgoing: Outgoing | undefined;

  constructor(link: DraftLink) {
    this.#link = link;
  }

  /** The message is written. */
  finish(): void {
    this.#outgoing?.finish();
  }

  /** The message will not be sent. */
  discard(): void {
    this.#outgoing?.discard();
  }

  value(value: unknown, passage: Passage): string {
    if (typeof value === "symbol") return `["own",${this.#link.symbols.toPage(value)}]`;
    if (!isObject(value)) return primitiveText(value)!;
    // Before the codec, which would classify a page's object by asking the page.
    const own = this.#pageOwn(value, passage);
    if (own) return own;
    const censored = this.#link.holdings.sources.censor(value);
    if (censored !== value) return this.value(censored, PLAIN);
    const refer: Refer<Place> = (object, kind, place, inError, holder) =>
      this.#refer(object, kind, place, inError, holder, passage);
    const encoded = encode(value, refer, this.#link.limits.depth, "result", this.#placeOf(passage));
    for (const attachment of encoded.attachments) this.attachments.push(attachment);
    return encoded.text;
  }

  record(fields: object, passage: Passage): string {
    const texts = Object.entries(fields).map(([key, field]) => `"${key}":${this.value(field, passage)}`);
    return `["record",{${texts.join()}}]`;
  }

  cloned(value: object): string {
    return this.#parcel({ value: gecko ? (gecko.cloneInto(value, window) as object) : value });
  }

  list(items: readonly unknown[], passage: Passage): string {
    return this.record({ ...items, length: items.length }, passage);
  }

  arguments(items: readonly unknown[], passage: Passage): string {
    return this.list(this.#placeOf(passage).isHidden ? items.map(() => undefined) : items, passage);
  }

  #placeOf({ trails }: Passage): Place {
    return Place.at(trails, this.#link.holdings.gate.terms);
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
    if (chooseWrapper(PAGE, isCrossOrigin(value) ? FOREIGN : CONTENT) !== "cow") {
      // The browser guards another origin's window from the page, as it does from the content script.
      if (exporter && gecko) return this.#parcel({ value });
      if (exporter && isTarget(value)) return this.#parcel({ node: value });
      throw permissionDenied();
    }
    if (isNode(value) || pageTargets.has(value))
      return hasMap(value) ? undefined : this.#parcel({ node: value });
    return exporter && !copies && isGeckoWrapper(value) && !isWithheld(value)
      ? this.#parcel({ value })
      : undefined;
  }

  #refer(
    object: object,
    kind: string,
    place: Place,
    inError: boolean,
    holder: object | undefined,
    passage: Passage,
  ): string | undefined {
    const { holdings, twins } = this.#link;
    const own = place.parent && (!inError || wrappedValues.has(object)) && this.#pageOwn(object, passage);
    if (own) return own;
    const outgoing = (this.#outgoing ??= new Outgoing(holdings));
    const treatment = outgoing.treatmentOf(object, kind, passage.source, inError);
    if (treatment === "nothing") return UNDEFINED;
    if (treatment === "dead") return `["${shapeOf(object)}",${holdings.handles.deadId()}]`;
    if (treatment === "copy" && (inError || !staysLive(object, passage))) return undefined;

    const { exporter, source } = passage;
    const twin = exporter && !holdings.isGuarded(object) && !isWithheld(object) && exporter.twinOf(object);
    if (twin) return this.#pageOwn(twin, passage);

    const target = outgoing.targetAt(object, place, holder, passage);
    if (target.trails.length > 0 && !holdings.isGuarded(object)) {
      const later: Passage = { trails: target.trails, exporter, source: "result" };
      if (kind === "Promise") return this.#pageOwn(twins.promise(object, later), passage);
      if (isReadable(kind) || isIterator(kind))
        return this.#pageOwn(twins.iterator(object, kind, later, source === "result"), passage);
    }
    // An exported function has a handle for each view, and that handle's receiver says which.
    const handle = outgoing.give(exporter ? { ...target, receiver: exporter } : target, place);
    if (exporter && kind === "Function") exporters.set(handle, exporter);
    return `["${shapeOf(object)}",${handle.id}]`;
  }
}
