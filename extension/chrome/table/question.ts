import type { Question } from "../../policy/explain.js";
import { normaliseAddresses } from "../arguments/addresses.js";
import { callOf } from "./call-of.js";

/** A question for `explain`, with its arguments as the gate would show them to the rules. */
export function asAtTheGate(question: Question): Question {
  const { path, action, args } = question;
  if (action !== "call" || !Array.isArray(args) || typeof path !== "string") return question;
  const name = /^chrome\.(.+)/.exec(path.replace(/\["(\w+)"\]/g, ".$1"))?.[1];
  const copy = structuredClone(args) as unknown[];
  if (name) normaliseAddresses(callOf(name), copy);
  return { ...question, args: copy };
}
