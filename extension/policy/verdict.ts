import { grants, type CompiledRule } from "./rule.js";
import { matchingRules, reaches, type Position } from "./trie.js";
import type { Action, Verdict } from "./types.js";

/** One action at one path: the verdict if the arguments fit, and how to judge them if that matters. */
export interface Ruling {
  readonly verdict: Verdict;
  readonly withArgs?: (args: readonly unknown[]) => Verdict;
}

const denial = (reason: string, explicit: boolean): Verdict =>
  Object.freeze({
    effect: "deny",
    reason,
    rates: Object.freeze([]),
    conditional: false,
    schemas: "",
    explicit,
  });

/** The decision itself. `askedOnTheWay` is a rule that asks before an object on the way is read. */
export function judge(position: Position, action: Action, askedOnTheWay: CompiledRule | undefined): Ruling {
  const ruling = judgeRules(position, action, askedOnTheWay);
  const { approach } = position;
  if (action !== "call" || !approach?.fields || ruling.verdict.effect === "deny") return ruling;

  // With one of these fields, the call must also pass as that of a dangerous method.
  const { fields, depth } = approach;
  const strict = judgeRules({ ...position, mustSpell: depth }, action, askedOnTheWay);
  const unspelled = denial(`only a rule that spells out this method allows ${fields.join(", ")}`, false);
  const schemas = `${ruling.verdict.schemas} fields ${strict.verdict.effect} ${strict.verdict.schemas}`;
  const marked = (verdict: Verdict): Verdict => Object.freeze({ ...verdict, conditional: true, schemas });
  return {
    verdict: marked(ruling.verdict),
    withArgs(args) {
      if (mayHold(args[0], fields)) {
        const verdict =
          strict.withArgs?.(args) ?? (strict.verdict.effect === "deny" ? unspelled : strict.verdict);
        if (verdict.effect === "deny") return verdict;
      }
      return marked(ruling.withArgs?.(args) ?? ruling.verdict);
    },
  };
}

/** The rules see a function in place of what is not plain data, and that could hold any field. */
const mayHold = (value: unknown, fields: readonly string[]): boolean =>
  typeof value === "function" ||
  fields.some((field) => (value as Record<string, unknown> | null)?.[field] != null);

function judgeRules(position: Position, action: Action, askedOnTheWay: CompiledRule | undefined): Ruling {
  const matching = matchingRules(position);
  const denying = matching.find((one) => one.deny.includes(action));
  if (denying) return { verdict: denial(`${denying.label} denies ${action}`, true) };

  const offering = matching.filter((one) => grants(one, action));
  const granting = offering.filter((one) => reaches(one, position));
  if (granting.length === 0) {
    const hint = offering[0]
      ? `: the path is dangerous, so the wildcard in ${offering[0].label} does not reach it; ` +
        `a rule must spell out its first ${position.mustSpell} segments`
      : "";
    return { verdict: denial(`no rule allows ${action}${hint}`, false) };
  }

  // Identical rules share an id, and must not count one call twice.
  const ratesById = new Map(granting.flatMap(({ rate }) => (rate ? [[rate.id, rate] as const] : [])));
  const rates = Object.freeze([...ratesById.values()]);
  const conditional = granting.some((one) => one.rate || one.refuses);
  const checking = action === "call" || action === "set" ? granting.filter((one) => one.refuses) : [];
  const terms = granting.map((one) => `${one.ask.includes(action) || !!askedOnTheWay} ${one.schemas}`);
  const schemas = checking.length > 0 ? [...new Set(terms)].sort().join() : "";
  const verdict = (effect: Verdict["effect"], reason: string): Verdict =>
    Object.freeze({ effect, reason, rates, conditional, schemas, explicit: false });

  const grantBy = (rules: readonly CompiledRule[]): Verdict => {
    const asking = rules.find((one) => one.ask.includes(action));
    if (asking) return verdict("ask", `${asking.label} asks the user before ${action}`);
    if (askedOnTheWay) return verdict("ask", `${askedOnTheWay.label} asks the user before get on the way`);
    return verdict("allow", `${rules[0]!.label} allows ${action}`);
  };

  if (checking.length === 0) return { verdict: grantBy(granting) };
  const unconditional = granting.filter((one) => !one.refuses);
  return {
    verdict: grantBy(granting),
    withArgs(args) {
      const refusals = checking.map((one) => one.refuses!(args));
      const accepting = checking.filter((_, index) => refusals[index] === undefined);
      // A broad rule without `args` never lifts a narrow one's.
      if (accepting.length > 0) return grantBy([...accepting, ...unconditional]);
      return verdict("deny", `${checking[0]!.label} refuses the arguments: ${refusals[0]}`);
    },
  };
}
