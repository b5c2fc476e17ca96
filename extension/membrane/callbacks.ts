// How long a page's function may be called, and with what, on either route. Each allowed operation that it
// was passed to is one use. Nothing tells which use a call is for, so it gets only what all of them allow,
// and it ends when any of them does.
import { deadObject } from "../../page-sdk/wire/errors.js";
import { withoutValues } from "../gate/parts/kept.js";
import { labelOf } from "../gate/parts/names.js";
import type { Allowed } from "../gate/permit.js";
import { both, isLive, type Terms, Trail } from "../gate/trail.js";
import { permissionDenied } from "../policy/deny.js";
import type { Budget } from "./budget.js";
import { Comparer } from "./same.js";

/** Where one operation puts a callback's arguments. It has the rights of any of these. */
export type Use = readonly Trail[];

export class Callback {
  dead = false;
  /** Filed by listener, or else by path, only so that a repeat is found quickly. */
  readonly uses = new Map<unknown, Use[]>();
  /** All the uses at once, until one goes or the terms change. */
  combined: { readonly terms: Terms; readonly trails: readonly Trail[] } | undefined;
  /** Tells its route that it has ended. With `lapsed`, the terms ended it. */
  readonly ended: (lapsed: boolean) => void;

  constructor(ended: (lapsed: boolean) => void) {
    this.ended = ended;
  }
}

const CALLBACK_BYTES = 192;
const USE_BYTES = 32;
/** Uses that differ only in their arguments. One more stands for all further ones, and keeps none. */
const MOST_VARIANTS = 32;

function forAnyValues(trail: Trail): Trail {
  const { hop, parent } = trail;
  return hop.kind === "outcome"
    ? new Trail(parent, { ...hop, permit: (hop.permit as Allowed).keeping(withoutValues) })
    : trail;
}

export class Callbacks {
  readonly #budget: Budget;
  readonly #gate: { readonly terms: Terms };
  readonly #live = new Set<Callback>();

  constructor(budget: Budget, gate: { readonly terms: Terms }) {
    this.#budget = budget;
    this.#gate = gate;
  }

  all(): Callback[] {
    return [...this.#live];
  }

  add(ended: Callback["ended"]): Callback {
    this.#budget.keep(CALLBACK_BYTES);
    const callback = new Callback(ended);
    this.#live.add(callback);
    return callback;
  }

  /** Adds a use to each callback. It never takes the place of another. */
  useAll(callbacks: readonly Callback[], use: Use, listener?: object): void {
    const comparer = new Comparer();
    const file = listener ?? (use[0]?.parent && labelOf(use[0].parent));
    for (const callback of new Set(callbacks)) this.#use(callback, use, file, comparer);
  }

  /** Gives `heir`, which was reached through `callback`, all of its uses. */
  pass(callback: Callback, heir: Callback): void {
    if (callback === heir || heir.dead) return;
    if (callback.dead) return this.end(heir, true);
    for (const uses of callback.uses.values()) for (const use of uses) this.useAll([heir], use);
  }

  /** Takes away the uses of one listener, or with none every use. */
  forget(callback: Callback, listener?: object): void {
    for (const file of listener ? [listener] : [...callback.uses.keys()]) {
      for (const use of callback.uses.get(file) ?? []) this.#budget.free(USE_BYTES, use);
      callback.uses.delete(file);
    }
    this.#combine(callback, undefined);
  }

  /** The first use that the terms no longer allow: of one listener, or with none of any kind. */
  lapsedUse(callback: Callback, listener?: object): Use | undefined {
    const uses = listener ? (callback.uses.get(listener) ?? []) : [...callback.uses.values()].flat();
    return uses.find((use) => this.#liveOf(use).length === 0);
  }

  /** Where the arguments of a call stand, under the first use's path. Throws if it may not be called. */
  trailsOf(callback: Callback): readonly Trail[] {
    if (callback.dead) throw deadObject();
    const { terms } = this.#gate;
    if (callback.combined?.terms !== terms) {
      const uses = [...callback.uses.values()].flat().map((use) => this.#liveOf(use));
      if (uses.length === 0) throw permissionDenied();
      this.#combine(callback, { terms, trails: uses.reduce((all, use) => both(all, use)) });
    }
    const { trails } = callback.combined!;
    if (trails.length === 0) throw deadObject();
    return trails;
  }

  end(callback: Callback, lapsed = false): void {
    if (!this.#live.delete(callback)) return;
    callback.dead = true;
    this.forget(callback);
    this.#budget.free(CALLBACK_BYTES);
    callback.ended(lapsed);
  }

  #use(callback: Callback, use: Use, file: unknown, comparer: Comparer): void {
    if (callback.dead) throw deadObject();
    const filed = callback.uses.get(file) ?? [];
    const alike = filed
      .slice(-2 * MOST_VARIANTS)
      .filter((known) => comparer.areSameTrails(known, use, false));
    const kept = alike.length < MOST_VARIANTS ? use : use.map(forAnyValues);
    const isKnown = (one: Use): boolean => alike.some((known) => comparer.areSameTrails(known, one));
    if (isKnown(use) || (kept !== use && isKnown(kept))) return;
    this.#budget.keep(USE_BYTES, kept);
    filed.push(kept);
    callback.uses.set(file, filed);
    const { combined } = callback;
    if (combined) this.#combine(callback, { ...combined, trails: both(combined.trails, this.#liveOf(kept)) });
  }

  /** Counted while it is cached, so that each call need not count it anew. */
  #combine(callback: Callback, combined: Callback["combined"]): void {
    if (combined) this.#budget.owe(0, combined.trails);
    if (callback.combined) this.#budget.free(0, callback.combined.trails);
    callback.combined = combined;
  }

  #liveOf(use: Use): Use {
    return use.filter((trail) => isLive(trail, this.#gate.terms));
  }
}
