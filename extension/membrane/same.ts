// Whether two trails stand and fall together, so that one of them is enough to keep. In doubt they differ.
import { isObject } from "../../page-sdk/wire/builtins.js";
import { isCopy } from "../gate/parts/page-data.js";
import type { Allowed } from "../gate/permit.js";
import type { Trail } from "../gate/trail.js";

/** Steps that each comparison has, and further ones that all those of one operation share. */
const OWN_STEPS = 24;
const SHARED_STEPS = 16_384;

const isPlain = (value: unknown): value is Record<string, unknown> =>
  isObject(value) &&
  isCopy(value) &&
  (Array.isArray(value) || Reflect.getPrototypeOf(value) === Object.prototype);

const permitOf = (trail: Trail): Allowed | undefined => trail.hop.permit as Allowed | undefined;

/** Their permits aside. */
const isSameHop = (a: Trail["hop"], b: Trail["hop"]): boolean =>
  a.kind === b.kind && a.step === b.step && a.lease === b.lease && a.cursor === b.cursor;

/** Makes the comparisons of one operation, which a page must not be able to make long. */
export class Comparer {
  #own = 0;
  #shared = SHARED_STEPS;

  /** Each call's data is a new copy, so plain data is compared by what it holds. */
  isSameData(first: unknown, second: unknown): boolean {
    const pairs: [unknown, unknown][] = [[first, second]];
    for (const [a, b] of pairs) {
      if (Object.is(a, b)) continue;
      if (!isPlain(a) || !isPlain(b) || Array.isArray(a) !== Array.isArray(b)) return false;
      if ((Array.isArray(a) && a.length !== b.length) || !this.#spend(Array.isArray(a) ? a.length : 1))
        return false;
      const keys = Object.keys(a);
      if (keys.length !== Object.keys(b).length || !keys.every((key) => Object.hasOwn(b, key))) return false;
      if (!Array.isArray(a) && !this.#spend(keys.length)) return false;
      for (const key of keys) pairs.push([a[key], b[key]]);
    }
    return true;
  }

  /** With `withValues` false, the last operation's arguments may differ. */
  isSameTrail(first: Trail, second: Trail, withValues = true): boolean {
    // Most pairs differ here, before any list is made.
    if (!isSameHop(first.hop, second.hop)) return false;
    this.#own = OWN_STEPS;
    const pairs: [Trail, Trail][] = [[first, second]];
    for (const [a, b] of pairs) {
      if (a === b) continue;
      if (!isSameHop(a.hop, b.hop)) return false;
      const permit = permitOf(a);
      if (permit && !this.#isSamePermit(permit, permitOf(b)!, withValues || a !== first)) return false;
      const [these, those] = [a.restsOn, b.restsOn];
      if (these.length !== those.length || !this.#spend(these.length)) return false;
      these.forEach((trail, index) => pairs.push([trail, those[index]!]));
    }
    return true;
  }

  areSameTrails(first: readonly Trail[], second: readonly Trail[], withValues = true): boolean {
    return (
      first.length === second.length &&
      first.every((trail, index) => this.isSameTrail(trail, second[index]!, withValues))
    );
  }

  #isSamePermit(a: Allowed, b: Allowed, withValues: boolean): boolean {
    const [these, those] = [a.kept.wrappers, b.kept.wrappers];
    return (
      a.action === b.action &&
      a.verdict.effect === b.verdict.effect &&
      a.verdict.schemas === b.verdict.schemas &&
      these !== undefined &&
      these.length === those?.length &&
      this.#spend(these.length) &&
      these.every(({ lease }, index) => lease === those[index]!.lease) &&
      (!withValues || this.isSameData(a.kept.values, b.kept.values))
    );
  }

  #spend(steps: number): boolean {
    if (steps <= this.#own) this.#own -= steps;
    else if (steps <= this.#shared) this.#shared -= steps;
    else return false;
    return true;
  }
}
