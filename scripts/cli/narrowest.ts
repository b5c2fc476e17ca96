// The narrowest policy that covers some decisions, as the text of a policy file.
import { lintWithTable } from "../../extension/chrome/table/lint.js";
import type { Decision } from "../../extension/membrane/membrane.js";
import { SOME_KEY } from "../../extension/policy/dangerous.js";
import { ACTIONS } from "../../extension/policy/normalise.js";
import { isStep, parsePattern } from "../../extension/policy/path.js";
import type { Action, CompiledPolicy, Policy, Rule } from "../../extension/policy/types.js";

export const FIRST_LINE = `// Recorded by "cowbridge open --record", which will replace this file while it starts with this line.`;

/** Something that the page tried. With a `note`, it is left for a person to decide. */
export interface Attempt {
  readonly path: string;
  readonly action: Action;
  readonly note: string | undefined;
}

/** A listing is logged at its object, and allowed by a rule on that object's keys. */
const rulePath = ({ path, action }: Decision): string =>
  action !== "enumerate" ? path : path ? `${path}.*` : "chrome";

const isBelow = (path: string, holder: string): boolean =>
  path.startsWith(holder) && /^[.[]/.test(path.slice(holder.length));

function noteOn({ origin, action, allowed, reason }: Decision, path: string): string | undefined {
  const warnings = lintWithTable({ version: 1, rules: [{ origins: [origin], path, allow: [action] }] });
  const warning = warnings.find(({ kind }) => kind === "unknown" || kind === "dangerous");
  if (warning)
    return `${warning.kind === "dangerous" ? "Dangerous" : "Unknown"}: ${warning.message.replace(/^\S+ /, "")}`;
  return allowed ? undefined : `Refused while recording: ${reason}`;
}

/** Whether the rules that there are already have a say in it, or let a page by on its way. */
function isSettled(given: CompiledPolicy, { origin, path, action }: Decision): boolean {
  const root = given.root({ origin, framed: false });
  const cursor = parsePattern(path)
    .filter(isStep)
    .reduce((at, step) => at.step(step), root);
  const { effect, explicit } = (action === "enumerate" ? cursor.step(SOME_KEY) : cursor).decide(action);
  if (effect !== "deny" || explicit) return true;
  return action === "get" && (cursor.leads || cursor.decide("call").effect !== "deny");
}

/** Undefined for what needs no rule, or can have none. `given` holds the rules that there are already. */
export function attemptOf(decision: Decision, given: CompiledPolicy | undefined): Attempt | undefined {
  const { action, allowed } = decision;
  // The log ends a path that it has cut with this mark.
  if (decision.path.endsWith("…") || (action === "enumerate" && !allowed)) return undefined;
  if (given && isSettled(given, decision)) return undefined;
  const path = rulePath(decision);
  return { path, action, note: noteOn(decision, path) };
}

/** A rule lets a page walk to its path, and take hold of a method that it may call. Neither needs `get`. */
function rulesFor(origin: string, attempts: readonly Attempt[]): Rule[] {
  const isOnTheWay = ({ path, action }: Attempt): boolean =>
    action === "get" &&
    attempts.some((other) => isBelow(other.path, path) || (other.path === path && other.action === "call"));
  const needed = attempts.filter((attempt) => !isOnTheWay(attempt));
  return [...new Set(needed.map(({ path }) => path))].sort().map((path) => ({
    origins: [origin],
    path,
    allow: ACTIONS.filter((action) => needed.some((one) => one.path === path && one.action === action)),
  }));
}

const ruleText = (rule: Rule): string =>
  JSON.stringify(rule, null, 1)
    .replace(/(?<=\[)\n\s*|\n\s*(?=\])/g, "")
    .replace(/\n\s*/g, " ");

/** A comment ends with its line, so a page's text must not start another. */
const comment = (text: string): string => `// ${text.replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, " ")}`;

export function narrowestPolicy(
  origin: string,
  attempts: readonly Attempt[],
  given: Policy | undefined,
): { text: string; rules: number; comments: number } {
  const noted = attempts.filter(({ note }) => note !== undefined);
  const rules = [
    ...(given?.rules ?? []),
    ...rulesFor(
      origin,
      attempts.filter((one) => !noted.includes(one)),
    ),
  ];
  const undecided = rulesFor(origin, noted);
  // Comments come first, each with its comma, so that taking away a `//` leaves a valid file.
  const lines = [
    ...undecided.flatMap((rule) => [
      comment(noted.find(({ path }) => path === rule.path)!.note!),
      comment(`${ruleText(rule)},`),
    ]),
    ...rules.map((rule, index) => `${ruleText(rule)}${index < rules.length - 1 ? "," : ""}`),
  ];
  const onDenied = given?.onDenied ? `  "onDenied": "${given.onDenied}",\n` : "";
  const body = lines.map((line) => `    ${line}\n`).join("");
  const text = `${FIRST_LINE}\n{\n  "version": 1,\n${onDenied}  "rules": [\n${body}  ]\n}\n`;
  return { text, rules: rules.length, comments: undecided.length };
}
