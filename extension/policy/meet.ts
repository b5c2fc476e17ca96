// The rights that several places in a policy have in common.
import { refusal } from "./check.js";
import type { Action, Cursor, Step, Verdict } from "./types.js";

/** A path on which, and below which, everything is denied. */
export function blocked(reason: string): Cursor {
  const verdict = refusal(reason);
  const cursor: Cursor = {
    step: () => cursor,
    decide: () => verdict,
    hidden: true,
    filters: true,
    filterId: "everything",
    leads: false,
    named: false,
  };
  return cursor;
}

const strictness = ({ effect, explicit }: Verdict): number =>
  effect === "deny" ? (explicit ? 3 : 2) : effect === "ask" ? 1 : 0;

const joined = (texts: readonly string[]): string => [...new Set(texts)].filter(Boolean).sort().join("\n");

class Meet implements Cursor {
  readonly parts: readonly Cursor[];
  readonly hidden: boolean;
  readonly filters: boolean;
  readonly filterId: string;
  readonly leads: boolean;
  readonly named: boolean;
  readonly #verdicts = new Map<Action, Verdict>();

  constructor(parts: readonly Cursor[]) {
    this.parts = parts;
    this.hidden = parts.some((part) => part.hidden);
    this.filters = parts.some((part) => part.filters);
    this.filterId = joined(parts.map((part) => part.filterId));
    this.leads = parts.every((part) => part.leads);
    this.named = parts.every((part) => part.named);
  }

  step(step: Step): Cursor {
    return meet(this.parts.map((part) => part.step(step)));
  }

  decide(action: Action, args?: readonly unknown[]): Verdict {
    let verdict = this.#verdicts.get(action);
    if (!verdict) this.#verdicts.set(action, (verdict = this.#strictest(action, undefined)));
    return args && verdict.schemas ? this.#strictest(action, args) : verdict;
  }

  #strictest(action: Action, args: readonly unknown[] | undefined): Verdict {
    const verdicts = this.parts.map((part) => part.decide(action, args));
    return {
      ...verdicts.reduce((a, b) => (strictness(b) > strictness(a) ? b : a)),
      rates: [...new Map(verdicts.flatMap(({ rates }) => rates.map((rate) => [rate.id, rate]))).values()],
      wouldAsk: verdicts.some(({ effect }) => effect === "ask"),
      conditional: verdicts.some((verdict) => verdict.conditional),
      schemas: verdicts.some(({ schemas }) => schemas)
        ? joined(verdicts.map(({ effect, schemas }) => `${effect} ${schemas}`))
        : "",
    };
  }
}

/** Every cursor of a framed page is a pair, so pairs are remembered. */
const pairs = new WeakMap<Cursor, WeakMap<Cursor, Meet>>();

function pair(first: Cursor, second: Cursor): Cursor {
  let known = pairs.get(first);
  if (!known) pairs.set(first, (known = new WeakMap()));
  if (!known.has(second)) known.set(second, new Meet([first, second]));
  return known.get(second)!;
}

/** Allows only what each of `cursors` does. Kept flat, or a page could nest these into exponential work. */
export function meet(cursors: readonly Cursor[]): Cursor {
  const parts = [...new Set(cursors.flatMap((cursor) => (cursor instanceof Meet ? cursor.parts : [cursor])))];
  if (parts.length === 1) return parts[0]!;
  return parts.length === 2 ? pair(parts[0]!, parts[1]!) : new Meet(parts);
}
