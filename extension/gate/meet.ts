import { refusal } from "../policy/check.js";
import type { Action, Cursor, Step, Verdict } from "../policy/types.js";

const LAPSED = refusal("The call that gave this value is no longer allowed");

/** The cursor with no rights, here or below. */
export const NOWHERE: Cursor = {
  step: () => NOWHERE,
  decide: () => LAPSED,
  hidden: true,
  filters: true,
  leads: false,
  named: false,
};

const STRICTNESS = { allow: 0, ask: 1, deny: 2 };

class Meet implements Cursor {
  readonly parts: readonly Cursor[];
  readonly hidden: boolean;
  readonly filters: boolean;
  readonly leads: boolean;
  readonly named: boolean;

  constructor(parts: readonly Cursor[]) {
    this.parts = parts;
    this.hidden = parts.some((part) => part.hidden);
    this.filters = parts.some((part) => part.filters);
    this.leads = parts.every((part) => part.leads);
    this.named = parts.every((part) => part.named);
  }

  step(step: Step): Cursor {
    return meet(this.parts.map((part) => part.step(step)));
  }

  decide(action: Action, args?: readonly unknown[]): Verdict {
    const verdicts = this.parts.map((part) => part.decide(action, args));
    return {
      ...verdicts.reduce((a, b) => (STRICTNESS[b.effect] > STRICTNESS[a.effect] ? b : a)),
      rates: [...new Set(verdicts.flatMap((verdict) => verdict.rates))],
      conditional: verdicts.some((verdict) => verdict.conditional),
    };
  }
}

/** The rights that all of `cursors` share. Kept flat, or a page could nest these into exponential work. */
export function meet(cursors: readonly Cursor[]): Cursor {
  const parts = [...new Set(cursors.flatMap((cursor) => (cursor instanceof Meet ? cursor.parts : [cursor])))];
  return parts.length > 1 ? new Meet(parts) : (parts[0] ?? NOWHERE);
}
