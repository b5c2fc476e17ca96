import fc from "fast-check";
import { expect, test } from "vitest";
import { compilePolicy } from "./compile.js";
import { lintPolicy } from "./lint.js";
import { CALL } from "./types.js";

// The reference's rules, read literally and sharing no code with the engine. A path is a list of words.

const SITES = ["https://a.test", "https://x.a.test", "http://a.test:8080", "null"];
const SITES_OF = {
  "https://a.test": ["https://a.test"],
  "https://*.a.test": ["https://x.a.test"],
  "*://a.test:*": ["https://a.test", "http://a.test:8080"],
  "https://*": ["https://a.test", "https://x.a.test"],
  "*://*:*": SITES.slice(0, 3),
};
const ACTIONS = ["get", "set", "call", "enumerate"];

function matches([head, ...rest], path) {
  if (head === undefined) return path.length === 0;
  for (let taken = 0; taken <= path.length; taken++) {
    const part = path.slice(0, taken);
    const isKeyAndCalls = taken > 0 && part.every((step, index) => (step === "()") === index > 0);
    const fits = head === "**" || (head === "*" ? isKeyAndCalls : taken === 1 && part[0] === head);
    if (fits && matches(rest, path.slice(taken))) return true;
  }
  return false;
}

/** Of the words that are used here, the table rates only `runtime`, its `id` and `getURL`, and `i18n` lower. */
function dangerousPrefix(path) {
  const found = /^chrome (runtime (?!(id|getURL|\(\))( |$))\S+|(?!(runtime|i18n|\(\))( |$))\S+)/.exec(
    path.join(" "),
  );
  return found ? found[0].split(" ") : [];
}

/** A key that no rule names, and that is not dangerous. */
const otherKey = (path) => ({ chrome: "i18n", "chrome runtime": "getURL" })[path.join(" ")] ?? "other";

const accepts = ({ args: schemas }, args) =>
  args.slice(schemas.length).every((value) => value === undefined) &&
  schemas.every((schema, index) => schema === true || typeof args[index] === schema.type);

/** A frame has the stricter of two answers: that of the rules for frames, and that of a top page. */
function naive(rules, site) {
  const [own, top] = [alone(rules, site), alone(rules, { ...site, framed: false })];
  const rank = ({ effect, explicit }) => ["allow", "ask", "deny"].indexOf(effect) + Number(explicit);
  function decide(...question) {
    const [first, second] = [own.decide(...question), top.decide(...question)];
    const { effect, explicit } = rank(first) > rank(second) ? first : second;
    if (effect === "deny") return { effect, explicit };
    return { ...second, effect, rates: [...new Set([...first.rates, ...second.rates])] };
  }
  return { ...own, decide, hidden: top.hidden, leads: (path) => own.leads(path) && top.leads(path) };
}

function alone(rules, site) {
  const own = rules.filter((rule) => rule.origins.some((origin) => SITES_OF[origin].includes(site.origin)));
  const granting = own.filter(
    (rule) => rule.allow.length + rule.ask.length > 0 && (rule.frames || !site.framed),
  );
  const grantsAt = (path) =>
    granting.filter(
      (rule) => matches(rule.words, path) && dangerousPrefix(path).every((w, i) => rule.words[i] === w),
    );
  const denied = (path, action) =>
    own.some((rule) => rule.deny.includes(action) && matches(rule.words, path));
  const prefixes = (path) => Array.from({ length: path.length + 1 }, (_, length) => path.slice(0, length));
  const onTheWay = (path, holds) => path.some((step, index) => holds(path.slice(0, index), step));
  const omitted = (path, key) =>
    prefixes(path).some((one) => grantsAt(one).some((rule) => rule.omit?.includes(key)));
  const blocked = (path) =>
    onTheWay(path, (from, step) =>
      step === "()" ? denied(from, "call") : denied(from, "get") || omitted(from, step),
    );

  function decide(path, action, args) {
    if (blocked(path) || denied(path, action)) return { effect: "deny", explicit: true };
    const matching = grantsAt(path).filter((rule) => [...rule.allow, ...rule.ask].includes(action));
    const checked =
      args && (action === "call" || action === "set") ? matching.filter((rule) => rule.args) : [];
    if (matching.length === 0 || (checked.length > 0 && !checked.some((rule) => accepts(rule, args)))) {
      return { effect: "deny", explicit: false };
    }
    const asks =
      matching.some(
        (rule) => rule.ask.includes(action) && (!checked.includes(rule) || accepts(rule, args)),
      ) ||
      onTheWay(
        path,
        (from, step) => step !== "()" && grantsAt(from).some((rule) => rule.ask.includes("get")),
      );
    return {
      effect: asks ? "ask" : "allow",
      explicit: false,
      conditional: matching.some((rule) => rule.args || rule.rate),
      rates: matching.flatMap((rule) => rule.rate ?? []),
    };
  }

  const hidden = (path) => blocked(path) || denied(path, "get");
  /** A longer path that a rule matches is some tail of the rule, with its wildcards filled in. */
  const goesOn = (rule, path) =>
    [[], ...rule.words.map((_, index) => rule.words.slice(index))]
      .flatMap((tail) => [tail, tail.filter((word) => word !== "**")])
      .flatMap((tail) => [tail, ["()", ...tail], ["*", ...tail], ["*", "*", ...tail]])
      .map((tail) =>
        tail.reduce((from, word) => [...from, word.startsWith("*") ? otherKey(from) : word], path),
      )
      .some((longer) => longer.length > path.length && grantsAt(longer).includes(rule));
  const leads = (path) => !hidden(path) && granting.some((rule) => goesOn(rule, path));
  return { names: granting.length > 0, decide, hidden, leads, prefixes };
}

const wordsOf = (starts, words, maxLength) =>
  fc
    .tuple(fc.constantFrom(...starts), fc.array(fc.constantFrom(...words), { maxLength }))
    .map(([start, rest]) => [...start.split(" "), ...rest]);

const WORLDS = {
  plain: {
    patterns: wordsOf(["a", "*", "**"], ["a", "b", "()", "*", "**"], 3),
    paths: wordsOf(["a", "b"], ["a", "b", "c", "()"], 4),
  },
  chrome: {
    patterns: wordsOf(
      ["chrome", "chrome runtime", "chrome cookies", "chrome *", "*", "**"],
      ["cookies", "reload", "id", "a", "()", "*", "**"],
      2,
    ),
    paths: wordsOf(
      ["chrome", "chrome runtime"],
      ["cookies", "tabCapture", "reload", "onMessageExternal", "id", "a", "()"],
      3,
    ),
  },
};

const sometimes = (arbitrary) => fc.oneof({ weight: 2, arbitrary: fc.constant(undefined) }, arbitrary);

const ruleOf = (patterns) =>
  fc
    .record({
      origins: fc.subarray(Object.keys(SITES_OF), { minLength: 1 }),
      words: patterns,
      allow: fc.subarray(ACTIONS),
      ask: sometimes(fc.subarray(ACTIONS)).map((actions) => actions ?? []),
      deny: sometimes(fc.subarray(ACTIONS, { maxLength: 2 })).map((actions) => actions ?? []),
      args: sometimes(
        fc.array(fc.constantFrom(true, { type: "string" }, { type: "number" }), { maxLength: 2 }),
      ),
      omit: sometimes(fc.subarray(["b", "c", "reload"])),
      rate: sometimes(fc.constant({})),
      frames: fc.boolean(),
    })
    .map((rule) =>
      rule.allow.length + rule.ask.length > 0
        ? rule
        : {
            ...rule,
            deny: rule.deny.length > 0 ? rule.deny : ["get"],
            args: undefined,
            omit: undefined,
            rate: undefined,
          },
    );

const rulesOf = (patterns) =>
  fc
    .array(ruleOf(patterns), { minLength: 1, maxLength: 6 })
    .map((rules) => rules.map((rule, i) => ({ ...rule, rate: rule.rate && { calls: i + 1, seconds: 1 } })));

const policyOf = (rules) => ({
  version: 1,
  rules: rules.map(({ words, ...rule }) => ({ ...rule, path: words.join(".").replaceAll(".()", "()") })),
});

const questionsOf = (paths) =>
  fc.array(
    fc.record({
      site: fc.record({ origin: fc.constantFrom(...SITES), framed: fc.boolean() }),
      path: paths,
      args: fc.option(fc.array(fc.constantFrom("x", 1, undefined), { maxLength: 2 }), { nil: undefined }),
    }),
    { minLength: 8, maxLength: 8 },
  );

const walk = (root, path) => path.reduce((cursor, word) => cursor.step(word === "()" ? CALL : word), root);
const RUNS = { seed: 20_240_607, numRuns: 600 };

test.each(Object.entries(WORLDS))(
  "the engine agrees with a naive evaluator: %s paths",
  (_, world) => {
    const outcomes = new Set();
    fc.assert(
      fc.property(rulesOf(world.patterns), questionsOf(world.paths), (rules, questions) => {
        const compiled = compilePolicy(policyOf(rules));
        for (const { site, path, args } of questions) {
          const model = naive(rules, site);
          const cursor = walk(compiled.root(site), path);
          expect({ names: compiled.names(site), hidden: cursor.hidden, leads: cursor.leads }).toEqual({
            names: model.names,
            hidden: model.hidden(path),
            leads: model.leads(path),
          });
          for (const action of ACTIONS) {
            const expected = model.decide(path, action, args);
            expect(cursor.decide(action, args)).toMatchObject(expected);
            outcomes.add(`${expected.effect} ${expected.explicit}`);
          }
          if (!model.hidden(path)) continue;
          for (const shorter of model.prefixes(path).slice(0, -1)) {
            expect(walk(compiled.root(site), shorter).filters).toBe(true);
          }
        }
      }),
      RUNS,
    );
    expect([...outcomes].sort()).toEqual(["allow false", "ask false", "deny false", "deny true"]);
  },
  60_000,
);

test("an action that the lint calls dead is allowed nowhere that its rule matches", () => {
  let checked = 0;
  fc.assert(
    fc.property(rulesOf(WORLDS.plain.patterns), questionsOf(WORLDS.plain.paths), (rules, questions) => {
      for (const { place, message } of lintPolicy(policyOf(rules))) {
        const action = /allow: (\w+) never takes effect/.exec(message)?.[1];
        const rule = rules[place[1]];
        for (const { site, path } of action ? questions : []) {
          if (!naive([rule], site).names || !matches(rule.words, path)) continue;
          expect(naive(rules, site).decide(path, action).effect).not.toBe("allow");
          checked++;
        }
      }
    }),
    RUNS,
  );
  expect(checked).toBeGreaterThan(100);
}, 60_000);
