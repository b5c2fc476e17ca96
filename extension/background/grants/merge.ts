// Makes one policy of the administrator's rules, the user's rules and the user's grants, so that
// everything passes the one gate, where a denial wins wherever it came from.
import { compilePolicy } from "../../policy/compile.js";
import { ACTIONS, normalisePolicy } from "../../policy/normalise.js";
import { parsePolicy } from "../../policy/parse.js";
import type { Action, CompiledPolicy, Policy, Rule } from "../../policy/types.js";
import { verdictOn } from "../rights.js";
import type { Grant, Settings } from "./settings.js";

export const NO_RULES: Policy = normalisePolicy({ version: 1, rules: [] });

/** A policy that the user cannot edit. */
export interface Imposed {
  readonly source: "administrator" | "build";
  readonly policy: Policy;
  /** The user's own policy is ignored, and a site can be given only what a rule asks about. */
  readonly locked: boolean;
}

export interface Merged {
  readonly compiled: CompiledPolicy;
  /** The user's policy, if it counts. */
  readonly own: Policy;
  /** Whether a grant stands in for the user when a rule asks. */
  answers(origin: string, path: string, action: Action): boolean;
  /** Names a reason's rule by where the user can find it. */
  retell(reason: string): string;
}

/** Nothing is exposed here. A rule on it names a site, and gives it nothing. */
const NOWHERE = "cowbridge-switch";

/** Who may add a listener may take it off again. */
const pathsOf = ({ path, effect }: Grant): string[] =>
  effect !== "block" && path.endsWith(".addListener")
    ? ["addListener", "removeListener", "hasListener"].map((key) => path.replace(/addListener$/, key))
    : [path];

export const rulesOf = (grant: Grant): Rule[] =>
  pathsOf(grant).map((path) => ({
    origins: [grant.origin],
    path,
    [grant.effect === "block" ? "deny" : "allow"]: [grant.action],
  }));

let parsed: { text: string; policy: Policy } | undefined;

/** A policy may be megabytes long, and most changes leave it alone. */
export function parseOnce(text: string): Policy {
  if (parsed?.text !== text) parsed = { text, policy: parsePolicy(text) };
  return parsed.policy;
}

/** Throws BAD_POLICY if the user's policy cannot be read. */
export function merge(settings: Settings, imposed: Imposed | undefined): Merged {
  const locked = imposed?.locked ?? false;
  const own = locked ? NO_RULES : parseOnce(settings.policy);
  const grants = settings.grants.filter(({ origin }) => settings.sites[origin] !== false);
  const granted = (effect: Grant["effect"]): Rule[] =>
    grants.filter((grant) => grant.effect === effect).flatMap(rulesOf);
  const switched = (on: boolean, rule: Omit<Rule, "origins">): Rule[] => {
    const origins = Object.keys(settings.sites).filter((origin) => settings.sites[origin] === on);
    return origins.length > 0 ? [{ origins, ...rule }] : [];
  };

  const whose = imposed?.source === "administrator" ? "the administrator's " : "";
  // The first denial that matches is the one that a reason names, so the firmest go first.
  const parts: [rules: readonly Rule[], label: (index: number, path: string) => string][] = [
    [imposed?.policy.rules ?? [], (index, path) => `${whose}rules[${index}] (${path})`],
    [switched(false, { path: "**", deny: ACTIONS }), () => "the site's switch is off, which"],
    [own.rules, (index, path) => `rules[${index}] (${path})`],
    [granted("block"), (_, path) => `your block of ${path}`],
    [locked ? [] : granted("allow"), (_, path) => `your grant of ${path}`],
    [locked ? [] : switched(true, { path: NOWHERE, allow: ["get"] }), () => "the site's switch"],
  ];
  const rules = parts.flatMap(([part]) => part);
  const compiled = compilePolicy({ version: 1, onDenied: imposed?.policy.onDenied ?? own.onDenied, rules });
  const labels = parts.flatMap(([part, label]) => part.map(({ path }, index) => label(index, path)));
  const consents = compilePolicy({ version: 1, rules: [...granted("allow"), ...granted("answer")] });

  return {
    compiled,
    own,
    answers: (origin, path, action) =>
      verdictOn(consents.root({ origin, framed: false }), path, action).effect === "allow",
    retell(reason) {
      const index = Number(/rules\[(\d+)\]/.exec(reason)?.[1]);
      const rule = compiled.source.rules[index];
      return rule ? reason.replace(`rules[${index}] (${rule.path})`, () => labels[index]!) : reason;
    },
  };
}
