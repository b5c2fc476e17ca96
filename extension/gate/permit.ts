// The record of an allowed operation, by which a new policy or a revocation judges it again.
import { NONE } from "../../page-sdk/wire/builtins.js";
import type { Action, CALL, Cursor, Verdict } from "../policy/types.js";
import { EMPTY_LIST_KEPT, type Kept, NOTHING_KEPT, type Passed } from "./parts/kept.js";
import { UNKNOWN } from "./parts/page-data.js";
import type { Lease, Permit, Terms, Trail } from "./trail.js";

/** Whether the page still has a right to a wrapper, and so may pass it back. */
export const isPassable = ({ lease, trails, isFunction }: Passed, terms: Terms): boolean =>
  !lease.revoked &&
  trails.some((trail) => {
    const { cursor, revoked, holds } = trail.under(terms);
    if (revoked) return false;
    const call = cursor.decide("call");
    // Privileged code may call what it is given, where no condition could be applied.
    if (isFunction) return call.effect === "allow" && !call.conditional && !cursor.filters;
    return holds || cursor.leads;
  });

export class Allowed implements Permit {
  readonly action: Action;
  readonly verdict: Verdict;
  readonly kept: Kept;
  readonly #terms: Terms;

  /** A verdict of "ask" here means that consent was given. */
  constructor(action: Action, verdict: Verdict, kept: Kept, terms: Terms) {
    this.action = action;
    this.verdict = verdict;
    this.kept = kept;
    this.#terms = terms;
  }

  get restsOn(): readonly Trail[] {
    const { wrappers } = this.kept;
    return wrappers?.length ? wrappers.flatMap(({ trails }) => trails) : NONE;
  }

  get bytes(): number {
    return 64 + this.kept.bytes + 48 * (this.kept.wrappers?.length ?? 0);
  }

  get isBare(): boolean {
    return this.kept === NOTHING_KEPT || this.kept === EMPTY_LIST_KEPT;
  }

  equals(other: Allowed): boolean {
    const isSameYes = other.verdict === this.verdict && other.action === this.action;
    return isSameYes && other.kept === this.kept && other.#terms === this.#terms;
  }

  holds(cursor: Cursor, terms: Terms): boolean {
    if (terms === this.#terms) return true;
    const { action, verdict, kept } = this;
    if (!kept.wrappers?.every((wrapper) => isPassable(wrapper, terms))) return false;
    // The same schemas accept the same arguments, also those that were too large to keep.
    if (verdict.schemas && verdict.schemas === cursor.decide(action).schemas) return true;
    // An argument that was not kept might be one that a rule asks about.
    const mayDiffer = kept.values?.includes(UNKNOWN) && cursor.decide(action).effect === "ask";
    const { effect } = cursor.decide(action, kept.values);
    return effect !== "deny" && (verdict.effect === "ask" || (effect === "allow" && !mayDiffer));
  }

  /** The same permit, with less kept of its arguments. */
  keeping(shorten: (kept: Kept) => Kept): Allowed {
    return new Allowed(this.action, this.verdict, shorten(this.kept), this.#terms);
  }
}

/** A yes, and the trail at which it was given. */
export interface Yes {
  readonly trail: Trail;
  readonly permit: Allowed;
}

/** The trails of what permitted operations give: with the step `()` what they yield, with none what they read. */
export const trailsAfter = (permits: readonly Yes[], step?: typeof CALL, lease?: Lease): Trail[] =>
  permits.map(({ trail, permit }) => trail.outcome(step, lease, permit));
