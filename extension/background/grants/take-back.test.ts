import fc from "fast-check";
import { expect, test } from "vitest";
import { parsePolicy } from "../../policy/parse.js";
import { parsePath } from "../../policy/path.js";
import { merge } from "./merge.js";
import { withoutRule } from "./policy-text.js";
import { FIRST_SETTINGS, readSettings } from "./settings.js";
import {
  soleRight,
  withAddedRule,
  withAllRevoked,
  withoutRights,
  withPolicy,
  withSiteForgotten,
} from "./take-back.js";

const SITE = "https://a.site.test";
const LEAVES = ["chrome.tabs.query", "chrome.tabs.create"];
const plain = (path) => ({ origins: [SITE], path, allow: ["call"] });
const path = fc.constantFrom(...LEAVES, "chrome.tabs.*");
const rules = fc.array(
  fc
    .tuple(
      fc.constantFrom(SITE, "https://*.site.test", "https://other.test"),
      path,
      fc.constantFrom(
        { allow: ["call"] },
        { ask: ["call"] },
        { deny: ["call"] },
        { allow: ["call"], args: [{ const: 1 }] },
        { allow: ["call"], omit: ["url"] },
        { allow: ["call"], from: "content" },
      ),
    )
    .map(([origin, at, effect]) => ({ origins: [origin], path: at, ...effect })),
  { maxLength: 3 },
);
const grant = fc.record({
  origin: fc.constant(SITE),
  path,
  action: fc.constant("call"),
  effect: fc.constantFrom("allow", "answer", "block"),
});

/** A number for each thing that the site might do or see, which is higher where it may do more. */
function reach(settings, imposed) {
  const { compiled, answers } = merge(readSettings(settings), imposed);
  return [undefined, "content"].flatMap((from) =>
    LEAVES.flatMap((leaf) => {
      const cursor = parsePath(leaf).reduce(
        (at, step) => at.step(step),
        compiled.root({ origin: SITE, framed: false, from }),
      );
      const { effect } = cursor.decide("call", [2]);
      const rank =
        effect === "ask" && answers(SITE, leaf, "call") ? 2 : ["deny", "ask", "allow"].indexOf(effect);
      return [rank, rank > 0 && !cursor.step("url").hidden ? 1 : 0];
    }),
  );
}

test("nothing that takes back lets a site do more", () => {
  const choices = [
    rules,
    rules,
    fc.boolean(),
    fc.array(grant, { maxLength: 3 }),
    fc.constantFrom({}, { [SITE]: true }, { [SITE]: false }),
    path,
  ];
  fc.assert(
    fc.property(...choices, (own, managed, locked, grants, sites, clicked) => {
      const imposed = { source: "administrator", policy: { version: 1, rules: managed }, locked };
      const policy = JSON.stringify({ version: 1, rules: own });
      const settings = withAddedRule({ ...FIRST_SETTINGS, policy, grants, sites }, plain(clicked));
      const before = reach(settings, imposed);
      const revocable = parsePolicy(settings.policy).rules.flatMap((rule) => soleRight(rule) ?? []);
      for (const after of [
        withSiteForgotten(settings, SITE, imposed),
        withAllRevoked(settings, SITE),
        ...revocable.map((right) => withoutRights(settings, [right])),
      ])
        reach(after, imposed).forEach((rank, index) => expect(rank).toBeLessThanOrEqual(before[index]));
    }),
    { seed: 19, numRuns: 150 },
  );
}, 30_000);

test("Forget removes the rules that a click added, and none that the user typed", () => {
  const typed = JSON.stringify({ version: 1, rules: [plain(LEAVES[0])] });
  const clicked = withAddedRule({ ...FIRST_SETTINGS, policy: typed }, plain(LEAVES[1]));
  const rulesLeft = (settings) => parsePolicy(withSiteForgotten(settings, SITE, undefined).policy).rules;
  expect(rulesLeft(clicked)).toEqual([plain(LEAVES[0])]);
  const typedAgain = withPolicy(withPolicy(clicked, typed), clicked.policy);
  expect(rulesLeft(typedAgain)).toEqual(LEAVES.map(plain));
});

test("a rule is removed from any layout, and every comment around it stays", () => {
  const gap = fc.constantFrom("", " ", "\n  ", "\r\n", " /* a, b */ ", " // c, d\n");
  const layouts = fc.array(fc.tuple(gap, gap), { minLength: 1, maxLength: 4 });
  fc.assert(
    fc.property(layouts, fc.boolean(), fc.nat(), (gaps, trailingComma, pick) => {
      const items = gaps.map(([before, after], index) => before + JSON.stringify(plain(`p${index}`)) + after);
      const text = `{ "version": 1, "rules": [${items.join(",")}${trailingComma ? "," : ""}] }`;
      const index = pick % items.length;
      const edited = withoutRule(text, index);
      expect(parsePolicy(edited).rules).toEqual(parsePolicy(text).rules.filter((_, at) => at !== index));
      expect(edited.match(/a, b|c, d/g)).toEqual(text.match(/a, b|c, d/g));
    }),
    { seed: 19, numRuns: 300 },
  );
});
