// Whether two trails stand and fall together, so that one of them is enough to keep. In doubt they differ.
import { isObject } from "../../page-sdk/wire/builtins.js";
import { isCopy } from "../gate/parts/page-data.js";
import type { Allowed } from "../gate/permit.js";
import type { Trail } from "../gate/trail.js";

/** Comparisons for one answer, at most. */
const MOST_STEPS = 4096;

const isPlain = (value: unknown): value is Record<string, unknown> =>
  isObject(value) &&
  isCopy(value) &&
  (Array.isArray(value) || Reflect.getPrototypeOf(value) === Object.prototype);

/** Each call's data is a new copy, so plain data is compared by what it holds. */
export function isSameData(first: unknown, second: unknown): boolean {
  const pairs: [unknown, unknown][] = [[first, second]];
  for (const [a, b] of pairs) {
    if (Object.is(a, b)) continue;
    if (!isPlain(a) || !isPlain(b) || Array.isArray(a) !== Array.isArray(b)) return false;
    const keys = Object.keys(a);
    if (keys.length !== Object.keys(b).length || pairs.length + keys.length > MOST_STEPS) return false;
    if (!keys.every((key) => Object.hasOwn(b, key)) || (Array.isArray(a) && a.length !== b.length))
      return false;
    for (const key of keys) pairs.push([a[key], b[key]]);
  }
  return true;
}

const permitOf = (trail: Trail): Allowed | undefined => trail.hop.permit as Allowed | undefined;

function isSamePermit(a: Allowed, b: Allowed, withValues: boolean): boolean {
  const [these, those] = [a.kept.wrappers, b.kept.wrappers];
  return (
    a.action === b.action &&
    a.verdict.effect === b.verdict.effect &&
    a.verdict.schemas === b.verdict.schemas &&
    these !== undefined &&
    these.length === those?.length &&
    these.every(({ lease }, index) => lease === those[index]!.lease) &&
    (!withValues || isSameData(a.kept.values, b.kept.values))
  );
}

/** With `withValues` false, the last operation's arguments may differ. */
export function isSameTrail(first: Trail, second: Trail, withValues = true): boolean {
  const pairs: [Trail, Trail][] = [[first, second]];
  for (const [a, b] of pairs) {
    if (a === b) continue;
    if (a.hop.kind !== b.hop.kind || a.hop.step !== b.hop.step || a.hop.lease !== b.hop.lease) return false;
    const permit = permitOf(a);
    if (permit && !isSamePermit(permit, permitOf(b)!, withValues || a !== first)) return false;
    const [these, those] = [a.restsOn, b.restsOn];
    if (these.length !== those.length || pairs.length > MOST_STEPS) return false;
    these.forEach((trail, index) => pairs.push([trail, those[index]!]));
  }
  return true;
}

export const areSameTrails = (
  first: readonly Trail[],
  second: readonly Trail[],
  withValues = true,
): boolean =>
  first.length === second.length &&
  first.every((trail, index) => isSameTrail(trail, second[index]!, withValues));
