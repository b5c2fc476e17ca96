// The decision itself: pure, and apart from what a denial then does (deny.ts).
import { exposes, hasMap } from "./exposure.js";
import type { Action, Cursor, Verdict } from "./types.js";

/** A property of a privileged object. A call on a function that the page already holds has none. */
export interface Member {
  readonly holder: object;
  readonly key: string;
}

export const refusal = (reason: string): Verdict => ({
  effect: "deny",
  reason,
  rates: [],
  conditional: false,
  schemas: "",
  explicit: true,
});

export const MISSING = refusal("Nothing is exposed there");
export const NO_MAP = refusal("The object has no exposure map");
const NOT_READABLE = refusal("The exposure map does not make it readable");
const NOT_WRITABLE = refusal("The exposure map does not make it writable");

/** An operation may run only if a site rule allows it and the holder's exposure map does too. */
export function check(cursor: Cursor, action: Action, member?: Member, args?: readonly unknown[]): Verdict {
  if (member && !exposes(member.holder, member.key, action === "set" ? "w" : "r")) {
    if (!hasMap(member.holder)) return NO_MAP;
    return action === "set" ? NOT_WRITABLE : NOT_READABLE;
  }
  return cursor.decide(action, args);
}

/** Where a rule asks before a read, losing the right to read must not let the page by unasked. */
export function asksToRead(cursor: Cursor): boolean {
  const { effect, wouldAsk } = cursor.decide("get");
  return effect === "ask" || wouldAsk === true;
}

/** Whether a page that may not read a member may still pass through it, to reach what a rule allows. */
export function checkWalk(cursor: Cursor, { holder, key }: Member, descriptor: PropertyDescriptor): boolean {
  if (cursor.hidden || !exposes(holder, key, "r")) return false;
  // A getter is code. A wildcard that happens to lead through one is no leave to run it.
  if (!("value" in descriptor)) return cursor.named && !asksToRead(cursor);
  return cursor.leads || (typeof descriptor.value === "function" && cursor.decide("call").effect !== "deny");
}
