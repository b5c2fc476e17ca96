// An object of the page, and what can be asked of the page about it.
import { isObject } from "../../../page-sdk/wire/builtins.js";
import type { Limits } from "../../../page-sdk/wire/limits.js";
import { wasSentBack } from "../../gate/parts/sent-back.js";
import type { Callback } from "../../membrane/callbacks.js";
import type { Holdings } from "../../membrane/holdings.js";
import { hasMap } from "../../policy/exposure.js";
import type { Exports } from "./exports.js";
import { type Answer, type Passage, PLAIN, type Viewer, type Writer } from "./passage.js";

export type Shape = "object" | "array" | "function";

/** A link, as the values that came over it see it. */
export interface PageLink {
  readonly isAgent: boolean;
  readonly closed: boolean;
  readonly limits: Limits;
  readonly holdings: Holdings;
  readonly exports: Exports;
  /** Runs one of the page's tools. With `spreads`, the result's fields arrive instead of the result. */
  ask(tool: string, write: (draft: Writer) => string[], spreads?: boolean): unknown;
  /** Runs a tool on plain values and the page's own. */
  run(tool: string, ...args: unknown[]): unknown;
  /** Like `run`, for a descriptor or a list. */
  spread(tool: string, ...args: unknown[]): Record<string, unknown> | undefined;
  /** Runs a method or getter of one of the page's built-in classes, as it was at load. */
  native(className: string, self: PageValue, key: unknown, args?: unknown[], passage?: Passage): unknown;
  /** An event whose `detail` is the page's value. Another link can take it, and Firefox can look at it. */
  show(value: PageValue): Event;
  /** The value of a node or other event target. */
  ofTarget(target: object): PageValue;
  /** `value`, which has just arrived, or if its callback has ended a new one for the same object. */
  revive(value: PageValue): PageValue;
}

/** An object or function of the page. Privileged code never sees this, only a view's wrapper of it. */
export class PageValue {
  readonly link: PageLink;
  readonly shape: Shape;
  /** Its id in the page's table, or the node or other event target itself. */
  readonly address: number | object;
  /** Decides what may be passed to it. An event target has none, nor has what came by the agent. */
  readonly callback: Callback | undefined;
  /** Its class, once a view has asked. */
  kind: string | undefined;
  /** Passed the check of an argument. */
  vetted = false;
  /** Each view's wrappers, which live as long as this does. */
  readonly wrappers = new WeakMap<object, { xray?: object; waiver?: object; handedOver?: object }>();

  constructor(link: PageLink, shape: Shape, address: number | object, callback?: Callback) {
    this.link = link;
    this.shape = shape;
    this.address = address;
    this.callback = callback;
  }

  /** What was reached through this one rests on the same operations. */
  heir(arrived: PageValue): PageValue {
    if (!this.callback || arrived.link !== this.link) return arrived;
    const heir = this.callback.dead ? arrived : this.link.revive(arrived);
    if (heir.callback) this.link.holdings.callbacks.pass(this.callback, heir.callback);
    return heir;
  }
}

/** What the page threw, as it arrived. A view wraps it. */
export class PageThrew {
  readonly value: unknown;

  constructor(value: unknown) {
    this.value = value;
  }
}

/** For each Xray and waiver, how to find its value. That throws once the wrapper is dead. */
export const wrappedValues = new WeakMap<object, { readonly page: PageValue }>();

/** A map protects its object wherever it turns up, and the page never had the contents of what it sent back. */
export const isWithheld = (value: object): boolean => hasMap(value) || wasSentBack(value);

/** In Firefox these are the page's. One that a call of the script raised is not, and may quote its arguments. */
export const constructedExceptions = new WeakSet<DOMException>();

/** As in Firefox, the page learns nothing from what an exported function throws, unless that is its own. */
export function thrownBy(exporter: Viewer | undefined, error: unknown, passage: Passage): Answer {
  if (!exporter || !isObject(error) || wrappedValues.has(error)) return [error, passage, true];
  // A new one has no stack and no fields.
  if (error instanceof DOMException && constructedExceptions.has(error) && !isWithheld(error))
    return [new DOMException(error.message, error.name), PLAIN, true];
  console.error("cowbridge: an exported function threw", error);
  return [new DOMException("An exception was thrown", "InvalidStateError"), PLAIN, true];
}
