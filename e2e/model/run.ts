// Runs a program on the model or on the real host, and writes down what ran and what each page saw.
import { SITES, sitesOn } from "./generate.js";
import { BeyondModel } from "./ways.js";
import { Held } from "./world.js";

/** The pick of what a page got last. */
export const LATEST = -1;

/** One line for each leaf of a value. `nameOf` names a wrapper. */
export function leavesOf(value, nameOf, at = "", depth = 0) {
  if (value instanceof Held) return [`${at} is ${nameOf(value)}`];
  if (depth > 3) return [];
  if (Object(value) !== value) return [`${at} is ${JSON.stringify(value)}`];
  const textOf = (key) => (key instanceof Held ? nameOf(key) : JSON.stringify(key));
  const entries = value instanceof Map || value instanceof Set ? [...value.entries()] : Object.entries(value);
  const leaves = entries.flatMap(([key, part]) => leavesOf(part, nameOf, `${at}[${textOf(key)}]`, depth + 1));
  return [`${at} is a copy`, ...leaves];
}

/** On `local` a path is followed one key at a time, and a method is read before it is called. */
export function perform(subject, page, operation, report, reportStep = () => {}) {
  const { type, path = [] } = operation;
  const isWhole = path.length <= (type === "keys" || type === "call" ? 0 : 1);
  if (subject.route === "remote" || isWhole) return subject.perform(page, operation, report);
  subject.perform(page, { type: "get", base: operation.base, path: [path[0]] }, (outcome) => {
    reportStep(outcome);
    const kind = outcome.value instanceof Held && outcome.value.kind;
    const isUsable = type === "call" && path.length === 1 ? kind === "function" : kind;
    if (isUsable)
      perform(subject, page, { ...operation, base: outcome.value, path: path.slice(1) }, report, reportStep);
    else report({ error: "no way on" });
  });
}

/** What the extension and the user do. */
export function act(subject, step) {
  const { objects } = subject.world;
  if (step.type === "emit") subject.world.emit();
  else if (step.type === "finish") subject.finish();
  else if (step.type === "setPolicy") subject.setPolicy(step.policy);
  else if (step.type === "addOmit") {
    subject.setPolicy(
      subject.policy.map((rule) => (rule.rate || rule.args ? { ...rule, omit: step.omit } : rule)),
    );
  } else if (step.type === "answer") {
    const [question] = subject.questions.splice(step.question % subject.questions.length, 1);
    if (question) subject.answer(question, step.isYes);
  } else if (step.target.startsWith("https:")) subject.revoke(step.target);
  else subject.revoke(step.target.split(".").reduce((object, key) => object[key], objects));
}

/** Puts what a page holds in place of a step's picks. Undefined if it holds nothing that fits. */
export function resolve({ type, path, base, callee, stream, self, args }, pickFrom, callbackOf) {
  const picks = { base: [base, ["object"]], callee: [callee, ["function"]], stream: [stream, ["stream"]] };
  const [start] = Object.values(picks).filter(([pick]) => pick !== undefined);
  const argOf = (arg) =>
    arg.wrapper === undefined
      ? arg.callback === undefined
        ? arg
        : callbackOf(arg.callback)
      : pickFrom(arg.wrapper, ["object", "function"]);
  const operation = {
    type,
    path,
    base: start && pickFrom(...start),
    self: self === undefined ? undefined : pickFrom(self, ["object"]),
    args: args?.map(argOf),
  };
  return (start && !operation.base) || operation.args?.includes(undefined) ? undefined : operation;
}

/** Gives the lines of each step, for as many steps as could be run. */
export async function trace(Subject, route, { plan, policy, steps }) {
  const lines = [];
  const log = (line) => lines.at(-1).push(line);
  const subject = new Subject({ plan, policy, sites: sitesOn(route), route, log });
  let holdings = SITES.map(() => []);
  let fromRoots = [];

  const tell = (page, what, { value, error }) => {
    const nameOf = (held) =>
      `${held.kind} ${holdings[page].includes(held) ? holdings[page].indexOf(held) : holdings[page].push(held) - 1}`;
    for (const leaf of error ? [` fails with ${error}`] : leavesOf(value, nameOf))
      log(`page ${page}: ${what}${leaf}`);
  };

  function operate({ page, ...step }, number) {
    const pickFrom = (pick, kinds) => {
      // Mostly the latest, so that one operation builds on another.
      const fitting = holdings[page].filter(({ kind }) => kinds.includes(kind)).slice(pick % 2 ? -3 : 0);
      return pick === LATEST ? fitting.at(-1) : fitting[(pick >> 1) % fitting.length];
    };
    const callbackOf = (callback) => ({
      callback,
      hear: (value) => tell(page, `callback ${callback}`, { value }),
    });
    const operation = resolve(step, pickFrom, callbackOf);
    if (!operation) return;
    const report = (outcome) => {
      tell(page, `result ${number}`, outcome);
      const held = outcome.value;
      const isFromRoot = route === "remote" && step.type === "get" && !operation.base && held instanceof Held;
      if (isFromRoot && !fromRoots.some((one) => one.held === held))
        fromRoots.push({ page, held, path: step.path });
    };
    perform(subject, page, operation, report, (outcome) => tell(page, `on the way to ${number}`, outcome));
  }

  try {
    for (const [number, step] of steps.entries()) {
      lines.push([]);
      if (step.page !== undefined) operate(step, number);
      else if (step.type !== "restart") act(subject, step);
      else {
        // A reloaded page has nothing. After a restart, what is not restored must be dead.
        if (route === "local") holdings = SITES.map(() => []);
        subject.restart(fromRoots);
        fromRoots = [];
      }
      await subject.settle?.();
      lines.at(-1).push(...subject.world.ran.splice(0).map((call) => `ran ${call}`));
      lines.at(-1).sort();
    }
  } catch (error) {
    if (!(error instanceof BeyondModel)) throw error;
    lines.pop();
  }
  const finished = lines.slice();
  lines.push([]);
  return { lines: finished, stillCounted: await subject.close?.() };
}
