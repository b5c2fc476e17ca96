// From an object that a page has reached to its members, and the trails that they have.
import { NONE } from "../../page-sdk/wire/builtins.js";
import { checkWalk, type Member } from "../policy/check.js";
import { copies, findMember, viewOfData } from "../policy/exposure.js";
import type { Cursor } from "../policy/types.js";
import type { Confinement } from "./confinement.js";
import { peek } from "./parts/invoke.js";
import { namesOn } from "./parts/methods.js";
import type { HostState, Outcome, Target } from "./parts/operation.js";
import { both, type Terms, type Trail, where } from "./trail.js";

/** A member, before anything is read from it. */
export interface Slot extends Member {
  readonly owner: Target;
  readonly trails: readonly Trail[];
  readonly descriptor: PropertyDescriptor | undefined;
}

export class Members {
  readonly #host: HostState;
  readonly #judge: { readonly terms: Terms };
  readonly #confinement: Confinement;

  constructor(host: HostState, judge: { readonly terms: Terms }, confinement: Confinement) {
    this.#host = host;
    this.#judge = judge;
    this.#confinement = confinement;
  }

  cursorOf(trail: Trail): Cursor {
    return trail.under(this.#judge.terms).cursor;
  }

  unrevoked({ trails }: Target): readonly Trail[] {
    return where(trails, (trail) => !trail.under(this.#judge.terms).revoked);
  }

  below({ value, trails }: Target, key: string): readonly Trail[] {
    const lease = this.#host.leaseOf(value as object);
    return trails.length === 1
      ? trails[0]!.member(key, lease)
      : trails.flatMap((one) => one.member(key, lease));
  }

  /** The object whose map says what the page may have of `owner`. Inside a "copy", that is all its data. */
  holderOf(owner: Target | Outcome, key?: string): object {
    const object = owner.value as object;
    const isInCopy = "source" in owner && owner.source === "copy" && !this.#confinement.has(object);
    return isInCopy ? viewOfData(object, key) : object;
  }

  slot(owner: Target, key: string): Slot {
    const holder = this.holderOf(owner, key);
    return { owner, holder, key, trails: this.below(owner, key), descriptor: findMember(holder, key) };
  }

  /** The trails by which the page may pass through the member, with no right to read it. */
  walkable(slot: Slot): readonly Trail[] {
    const { trails, descriptor } = slot;
    return descriptor ? where(trails, (trail) => checkWalk(this.cursorOf(trail), slot, descriptor)) : NONE;
  }

  /** Reads the member, which may run a getter. */
  take(slot: Slot, trails: readonly Trail[]): Outcome {
    return this.found(slot, peek(slot, trails[0]!), trails);
  }

  /** The member's value, with as much of the rights of `trails` as its confinement leaves. */
  found({ owner, holder, key }: Slot, value: unknown, trails: readonly Trail[]): Outcome {
    const former = this.#confinement.formerOf(value, key);
    if (former) trails = this.#confinement.apply(value, trails, key);
    if (former && typeof value === "function") {
      // The page may have put one of this object's own methods here, under another key.
      const names = namesOn(owner.value as object, value, former.key).filter((name) => name !== key);
      trails = this.alsoAs(owner, names, trails);
    }
    const source = copies(holder, key, value) ? "copy" : "property";
    return { value, trails, receiver: owner.value, key, threw: false, source };
  }

  /** Narrows `trails` to what the rules also allow for each of these members of `owner`, and names them so. */
  alsoAs(owner: Target, names: readonly string[], trails: readonly Trail[]): readonly Trail[] {
    const usable = { value: owner.value, trails: this.unrevoked(owner) };
    return names.reduceRight((narrowed, name) => both(this.below(usable, name), narrowed), trails);
  }
}
