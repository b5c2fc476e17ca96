// What a page passes to privileged code: checked first, and then wrapped by a view.
import { isObject } from "../../../page-sdk/wire/builtins.js";
import { BridgeError } from "../../../page-sdk/wire/errors.js";
import { REF } from "../../../page-sdk/wire/ref-mark.js";
import type { Arguments, Callee, Outcome, Target } from "../../gate/parts/operation.js";
import { markChangeable } from "../../gate/parts/page-data.js";
import { markSentBack } from "../../gate/parts/sent-back.js";
import type { Trail } from "../../gate/trail.js";
import type { OnEnd } from "../../membrane/holdings.js";
import { chooseWrapper, CONTENT, FOREIGN, PAGE } from "./choose.js";
import { SentBack } from "./incoming.js";
import { type PageLink, PageValue } from "./page-value.js";
import type { Viewer } from "./passage.js";
import { geckoXray, isCrossOrigin } from "./platform.js";

/** Exports that take what the page itself cannot read. */
export const takesForeign = new WeakSet<object>();

/** A Proxy of the page may answer every key, this one too, and a wrapper does not. */
const NO_MARK = Symbol("no mark");

/** `otherwise` is the answer if the page throws. */
function unlessThrown(test: () => boolean, otherwise: boolean): boolean {
  try {
    return test();
  } catch (error) {
    if (error instanceof BridgeError) throw error;
    return otherwise;
  }
}

/** Whether it is a cross-origin object, or a wrapper from any other link or extension. */
function isForeign(value: PageValue): boolean {
  const { link, address } = value;
  if (typeof address !== "number") return isCrossOrigin(address);
  const gives = (key: symbol): boolean => link.run("get", value, key) instanceof PageValue;
  const hasMark = (): boolean => unlessThrown(() => gives(REF) && !gives(NO_MARK), false);
  // A wrapper gives the mark and denies having it. If `has` finds nothing, `get` can run no getter.
  return unlessThrown(() => !link.run("has", value, REF) && hasMark(), true);
}

function passes(value: PageValue): boolean {
  let isPages = false;
  // A Proxy's trap may be an exported function, which is given that Proxy while it is asked.
  value.vetted = true;
  try {
    isPages = chooseWrapper(CONTENT, isForeign(value) ? FOREIGN : PAGE) !== "none";
  } finally {
    value.vetted = isPages;
  }
  return isPages;
}

/** Firefox cannot send a cross-origin window as an event target, so it arrives as any other object does. */
function unguarded(value: PageValue): PageValue {
  const native = geckoXray(value);
  return native && isCrossOrigin(native) ? value.link.ofTarget(native) : value;
}

/**
 * Refuses a value that has no wrapper. One of this content script's own, from another of `links`, comes home.
 * `exported` is the callee, if a view exported it.
 */
export function vet(value: unknown, links: Iterable<PageLink>, exported?: object): unknown {
  if (!(value instanceof PageValue)) return value;
  if (exported && takesForeign.has(exported)) return unguarded(value);
  if (value.vetted || passes(value)) return value;
  for (const link of links) {
    // Only to and from the agent: one connection's handles are not another's.
    if (link.isAgent === value.link.isAgent || typeof value.address !== "number") continue;
    const home = link.run("echo", value);
    if (home instanceof SentBack) return home;
  }
  throw new BridgeError(
    "DENIED",
    `Permission denied to pass object to ${exported ? "exported function" : "privileged code"}`,
  );
}

/** The vetted arguments of one operation. */
export class LocalArguments implements Arguments {
  readonly values: unknown[];
  readonly wrappers: Target[] = [];
  readonly #link: PageLink;
  readonly #view: Viewer;
  readonly #vetted: readonly unknown[];
  #onEnd: OnEnd | undefined;
  #isCopied = false;

  constructor(link: PageLink, view: Viewer, vetted: readonly unknown[]) {
    this.#link = link;
    this.#view = view;
    this.#vetted = vetted.map((value) => (value instanceof PageValue ? link.revive(value) : value));
    this.values = this.#vetted.map((value) => {
      if (value instanceof SentBack) {
        const { handle } = value;
        markSentBack(handle.value);
        this.wrappers.push(handle);
        return handle.value;
      }
      const wrapped = view.wrap(value);
      if (isObject(wrapped)) markChangeable(wrapped);
      return wrapped;
    });
  }

  copy(): void {
    if (this.#isCopied) return;
    this.#isCopied = true;
    this.#vetted.forEach((value, index) => {
      if (value instanceof PageValue) this.values[index] = this.#view.copy(this.values[index]);
    });
  }

  admit(yields: readonly Trail[], callee: Callee | undefined): void {
    const callbacks = this.#vetted.flatMap((value) => (value instanceof PageValue && value.callback) || []);
    if (callbacks.length === 0) return;
    this.#onEnd = this.#link.holdings.admit({
      requestId: 0,
      values: this.values,
      callbacks,
      yields,
      callee,
    });
  }

  /** The operation has returned. */
  ended({ value, threw }: Outcome): void {
    const onEnd = this.#onEnd;
    if (!onEnd || threw || !(value instanceof Promise)) return onEnd?.(!threw);
    void value.then(
      () => onEnd(true),
      () => onEnd(false),
    );
  }
}
