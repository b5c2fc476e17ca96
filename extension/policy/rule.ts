import { isStep, parsePattern, type Segment } from "./path.js";
import { rateId } from "./rate-id.js";
import { compileSchema } from "./schema.js";
import type { Action, RateLimit, Rule } from "./types.js";

/** A rule, ready to be matched. */
export interface CompiledRule {
  readonly index: number;
  /** How a reason names it. */
  readonly label: string;
  readonly segments: readonly Segment[];
  /** How many segments come before the first wildcard. */
  readonly spelled: number;
  readonly allow: readonly Action[];
  readonly ask: readonly Action[];
  readonly deny: readonly Action[];
  readonly omit: ReadonlySet<string> | undefined;
  readonly rate: RateLimit | undefined;
  /** Its `args` as text, or "". */
  readonly schemas: string;
  /** Says which argument is refused, or gives undefined when all are accepted. */
  readonly refuses: ((args: readonly unknown[]) => string | undefined) | undefined;
}

export const grantsAny = (rule: CompiledRule): boolean => rule.allow.length + rule.ask.length > 0;

export const grants = (rule: CompiledRule, action: Action): boolean =>
  rule.allow.includes(action) || rule.ask.includes(action);

function compileArgs(schemas: NonNullable<Rule["args"]>): CompiledRule["refuses"] {
  const checks = schemas.map((schema) => compileSchema(schema, []));
  return (args) => {
    if (args.some((value, index) => index >= checks.length && value !== undefined)) {
      return `it takes at most ${checks.length} argument${checks.length === 1 ? "" : "s"}`;
    }
    const refused = checks.findIndex((check, index) => !check(args[index]));
    return refused < 0 ? undefined : `argument ${refused + 1} does not fit its schema`;
  };
}

export function compileRule(rule: Rule, index: number): CompiledRule {
  const segments = parsePattern(rule.path);
  const wildcard = segments.findIndex((segment) => !isStep(segment));
  return {
    index,
    label: `rules[${index}] (${rule.path})`,
    segments,
    spelled: wildcard < 0 ? segments.length : wildcard,
    allow: rule.allow ?? [],
    ask: rule.ask ?? [],
    deny: rule.deny ?? [],
    omit: rule.omit?.length ? new Set(rule.omit) : undefined,
    rate: rule.rate && Object.freeze({ ...rule.rate, id: rateId(rule) }),
    schemas: rule.args ? JSON.stringify(rule.args) : "",
    refuses: rule.args && compileArgs(rule.args),
  };
}

/** What is left of a rule in a frame that it does not grant to. */
export const denialsOf = (rule: CompiledRule): CompiledRule => ({
  ...rule,
  allow: [],
  ask: [],
  omit: undefined,
});
