// What a trail is called. Two trails can share a name, so none serves as an identity.
import { appendStep } from "../../policy/path.js";
import { CALL, type Step } from "../../policy/types.js";
import type { Trail } from "../trail.js";

/** A key may be a page's own text, of any size. */
const SHORT_LABEL = 256;

export function stepsOf(trail: Trail): Step[] {
  const steps: Step[] = [];
  for (let at: Trail | undefined = trail; at; at = at.parent)
    if (at.hop.step !== undefined) steps.push(at.hop.step);
  return steps.reverse();
}

export function isSamePath(one: Trail, other: Trail): boolean {
  const [steps, others] = [stepsOf(one), stepsOf(other)];
  return steps.length === others.length && steps.every((step, index) => step === others[index]);
}

/** Its exact path, for a question. */
export const pathOf = (trail: Trail): string => stepsOf(trail).reduce(appendStep, "");

/** Its path with long keys cut, for logs and messages. */
export function labelOf(trail: Trail): string {
  if (trail.knownLabel !== undefined) return trail.knownLabel;
  const cut = (step: Step): Step => (step === CALL ? step : step.slice(0, SHORT_LABEL));
  const label = stepsOf(trail).map(cut).reduce(appendStep, "");
  if (label.length <= SHORT_LABEL) trail.knownLabel = label;
  return label;
}
