// The first law, on the real host alone: whatever a page can do or see once something is narrowed, it could before.
import fc from "fast-check";
import { expect, test } from "vitest";
import {
  actions,
  omits,
  operationsFor,
  patternsFor,
  plans,
  rates,
  revocations,
  rulesFor,
  SITES,
  sitesOn,
  withFocus,
} from "./generate.js";
import { lengthOf } from "./length.js";
import { Real } from "./real.js";
import { act, leavesOf, perform, resolve } from "./run.js";
import { Held } from "./world.js";

const { seed, numRuns, timeout } = lengthOf(600, 5000);

const changing =
  (change) =>
  (run, { at, ...given }) => {
    const index = at % run.policy.length;
    const rule = run.policy[index];
    return rule.deny.length > 0
      ? run
      : { ...run, policy: run.policy.with(index, { ...rule, ...change(rule, given) }) };
  };

const NARROWINGS = {
  "a denial": (run, { words, actions: deny }) => ({
    ...run,
    policy: [...run.policy, { origins: SITES.map(({ origin }) => origin), words, allow: [], ask: [], deny }],
  }),
  "an omit": changing((rule, { omit }) => ({ omit: [...(rule.omit ?? []), ...omit] })),
  "a rate": changing((rule, { rate }) => ({ rate: rule.rate ?? rate })),
  "an ask for an allow": changing(({ allow, ask }) => ({ allow: [], ask: [...allow, ...ask] })),
  // The schema of an `ask` says when to ask, so tightening that takes a question away.
  "a tighter schema": changing(
    ({ args, ask }) =>
      args?.[0] &&
      ask.length === 0 && { args: args.with(0, { enum: (args[0].enum ?? ["public"]).slice(0, 1) }) },
  ),
  "a frame": (run) => ({ ...run, sites: SITES.map((site) => ({ ...site, framed: true })) }),
  "a revocation": (run, { at, revocation }) => ({
    ...run,
    revokesAt: at % (run.steps.length + 1),
    revocation,
  }),
};

const cases = withFocus((focus) =>
  fc.record({
    run: fc.record({
      plan: plans,
      policy: rulesFor(focus, { rated: false }),
      steps: fc.array(operationsFor(focus, fc.nat(999)), { maxLength: 40, size: "max" }),
    }),
    kind: fc.constantFrom(...Object.keys(NARROWINGS)),
    given: fc.record({
      at: fc.nat(),
      words: patternsFor(focus),
      actions,
      omit: omits,
      rate: rates,
      revocation: revocations,
    }),
  }),
);

/**
 * Gives what ran and what the pages saw, and the operations that were not refused. A wrapper goes by the step
 * that gave it. With `script`, those operations are made instead of the program's own.
 */
async function factsOf(route, { plan, policy, steps, sites = SITES, revokesAt, revocation }, script) {
  const subject = new Real({ plan, policy, sites: sitesOn(route, sites), route, log() {}, consent: false });
  const facts = new Set();
  const made = new Map();
  const given = new Map();
  let now;
  const see = (what, value) => {
    // A wrapper shows nothing by itself, and nor does what a denied read gives.
    for (const leaf of leavesOf(value, () => "a wrapper"))
      if (!/is (undefined|false)$/.test(leaf)) facts.add(`${now}: ${what}${leaf}`);
  };
  for (const [number, { page, ...step }] of steps.entries()) {
    now = number;
    if (number === revokesAt) act(subject, revocation);
    await subject.settle();
    subject.world.ran.length = 0;
    const pickFrom = (pick, kinds) => {
      const fitting = [...given].filter(
        ([from, { kind }]) => steps[from].page === page && kinds.includes(kind),
      );
      return fitting.length > 0 ? { from: fitting[pick % fitting.length][0] } : undefined;
    };
    const planned = script
      ? script.get(number)
      : page !== undefined && resolve(step, pickFrom, () => ({ callback: number }));
    if (page === undefined) act(subject, step);
    if (planned) {
      const hear = (value) => see(`callback ${number}`, value);
      const real = (arg) =>
        arg?.from !== undefined ? given.get(arg.from) : arg?.callback === undefined ? arg : { ...arg, hear };
      const operation = {
        ...planned,
        base: real(planned.base),
        self: real(planned.self),
        args: planned.args?.map(real),
      };
      made.set(number, planned);
      const walked = [];
      const report = ({ value, error }) => {
        if (value instanceof Held) given.set(number, value);
        if (!error) return see(`result ${number}`, step.type === "keys" ? new Set(value) : value);
        if (now !== number) return;
        // On `local`, the reads that led up to a refusal were not refused.
        if (walked.length > 0) made.set(number, { type: "get", base: planned.base, path: walked });
        else made.delete(number);
      };
      perform(
        subject,
        page,
        operation,
        report,
        ({ value }) => value instanceof Held && walked.push(planned.path[walked.length]),
      );
    }
    await subject.settle();
    const ran = subject.world.ran.splice(0);
    for (const call of (planned && made.get(number) === planned) || page === undefined ? ran : [])
      facts.add(`${number}: ran ${call}`);
  }
  await subject.close();
  return { facts, made };
}

/** Seldom generated: a top page is asked on one trail and refuses, where a frame is denied and walks by another. */
const REFUSED_ON_ONE_TRAIL = {
  kind: "a frame",
  given: {},
  run: {
    plan: Array(4).fill({ links: ["o", "o", "o", "o"], unlisted: [], ownSign: false }),
    policy: [
      { words: ["o", "**"], frames: true, allow: ["call"], ask: [] },
      { words: ["o", "b", "**"], allow: [], ask: ["get", "call"] },
    ].map((rule) => ({ origins: SITES.map(({ origin }) => origin), deny: [], ...rule })),
    steps: ["o a b a", "o b"].map((path) => ({ page: 0, type: "get", path: path.split(" ") })),
  },
};

test.for(["remote", "local"])(`on %s narrowing never widens (seed ${seed})`, { timeout }, async (route) => {
  const narrowed = new Set();
  const property = fc.asyncProperty(cases, async ({ run, kind, given }) => {
    const narrow = await factsOf(route, NARROWINGS[kind](run, given));
    // What was refused is left out: making it could only cost the page something, as sending a wrapper back can.
    const wide = await factsOf(route, run, narrow.made);
    expect([...narrow.facts].filter((fact) => !wide.facts.has(fact))).toEqual([]);
    if ((await factsOf(route, run)).facts.size > narrow.facts.size) narrowed.add(kind);
  });
  await fc.assert(property, {
    seed,
    numRuns,
    examples: [[REFUSED_ON_ONE_TRAIL]],
    endOnFailure: !!process.env.UNSHRUNK,
  });
  expect([...narrowed].sort()).toEqual(Object.keys(NARROWINGS).sort());
});
