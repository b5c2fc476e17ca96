import { compilePolicy } from "./compile.js";
import { ACTIONS, isNormalised } from "./normalise.js";
import { keysOfCaller } from "./origin.js";
import { parsePath } from "./path.js";
import { show, suggest } from "./problem.js";
import type { Action, CompiledPolicy, Policy, Step } from "./types.js";

export interface Question {
  /** A site's origin, or "self". */
  readonly origin: string;
  /** Asks for the extension's content script on that origin, and not for its page. */
  readonly from?: "content";
  /** One path, without wildcards: `notes.open().title`. */
  readonly path: string;
  readonly action: Action;
  /** True for a frame inside a top page of another origin. */
  readonly framed?: boolean;
  /** A call's arguments, or the one value that is set. When left out, `args` schemas are taken as met. */
  readonly args?: readonly unknown[];
}

export interface Explanation {
  readonly allowed: boolean;
  readonly reason: string;
}

const compiledPolicies = new WeakMap<Policy, CompiledPolicy>();

/** Only what `parsePolicy` returned is remembered: any other object may have changed since. */
function compileOnce(policy: Policy): CompiledPolicy {
  const compiled = compiledPolicies.get(policy) ?? compilePolicy(policy);
  if (isNormalised(policy)) compiledPolicies.set(policy, compiled);
  return compiled;
}

function readSteps({ origin, from, path, action, args }: Question): Step[] {
  if (typeof origin !== "string") throw new TypeError(`origin must be a string, but is ${show(origin)}`);
  if (from !== undefined && from !== "content")
    throw new TypeError(`from must be "content" or left out, but is ${show(from)}`);
  if (typeof path !== "string" || path === "") throw new TypeError(`path must be text such as "notes.title"`);
  if (!ACTIONS.includes(action))
    throw new TypeError(`unknown action ${show(action)}; ${suggest(action, ACTIONS)}`);
  if (args !== undefined && !Array.isArray(args))
    throw new TypeError(`args must be a list, but is ${show(args)}`);
  try {
    return parsePath(path);
  } catch (error) {
    // The question is at fault, not the policy.
    throw new TypeError((error as Error).message);
  }
}

/** What the site rules say of one operation, and why. Exposure maps and used-up rates are not considered. */
export function explain(policy: Policy, question: Question): Explanation {
  const compiled = compileOnce(policy);
  const steps = readSteps(question);
  const { origin, action, args } = question;
  const decide = (framed: boolean, from = question.from) =>
    steps
      .reduce((cursor, step) => cursor.step(step), compiled.root({ origin, framed, from }))
      .decide(action, args);

  const framed = Boolean(question.framed);
  const { effect, reason, explicit } = decide(framed);
  if (effect !== "deny" || explicit) return { allowed: effect === "allow", reason };

  let hint = "";
  if (keysOfCaller(origin).length === 0) hint = `: ${show(origin)} is not an http or https origin`;
  else if (framed && decide(false).effect !== "deny") hint = `: in a frame, a rule needs "frames": true`;
  else if (decide(framed, "content").effect !== "deny")
    hint = `: a rule with "from": "content" is not for pages`;
  else if (!compiled.names({ origin, framed: false, from: question.from }))
    hint = ": no allow or ask rule names this origin";
  return { allowed: false, reason: reason + hint };
}
