import fc from "fast-check";
import { expect, test } from "vitest";
import { compilePolicy } from "../../policy/compile.js";
import { verdictOn } from "../rights.js";
import { merge } from "./merge.js";
import { FIRST_SETTINGS, readSettings } from "./settings.js";

const ORIGINS = ["https://a.test", "https://b.test"];
const LEAVES = ["chrome.tabs.query", "chrome.tabs.create", "chrome.history.search"];
const origin = fc.constantFrom(...ORIGINS);
const path = fc.constantFrom(...LEAVES, "chrome.tabs.*", "chrome.**");
const policy = fc
  .array(fc.tuple(origin, path, fc.constantFrom("allow", "ask", "deny")), { maxLength: 4 })
  .map((rules) => ({
    version: 1,
    rules: rules.map(([one, at, effect]) => ({ origins: [one], path: at, [effect]: ["call"] })),
  }));
const grant = fc.record({
  origin,
  path,
  action: fc.constant("call"),
  effect: fc.constantFrom("allow", "answer", "block"),
});

test("no choice of the user's beats a denial, lifts an ask, or gets past a lock", () => {
  const choices = [
    policy,
    policy,
    fc.array(grant, { maxLength: 4 }),
    fc.dictionary(origin, fc.boolean()),
    fc.boolean(),
  ];
  fc.assert(
    fc.property(...choices, (managed, own, grants, sites, locked) => {
      const settings = { ...FIRST_SETTINGS, policy: JSON.stringify(own), grants, sites };
      const imposed = { source: "administrator", policy: managed, locked };
      const { compiled } = merge(settings, imposed);
      const unanswered = merge(
        { ...settings, grants: grants.filter(({ effect }) => effect !== "answer") },
        imposed,
      );
      expect(compiled.source).toEqual(unanswered.compiled.source);
      for (const site of ORIGINS) {
        for (const leaf of LEAVES) {
          const on = (rules) => verdictOn(rules.root({ origin: site, framed: false }), leaf, "call");
          const [theirs, result] = [on(compilePolicy(managed)), on(compiled).effect];
          if (theirs.explicit || sites[site] === false || (locked && theirs.effect === "deny"))
            expect(result).toBe("deny");
          if (theirs.effect === "ask") expect(result).not.toBe("allow");
        }
      }
    }),
    { seed: 6, numRuns: 100 },
  );
});

test("a switch names its site and gives it nothing", () => {
  const { compiled } = merge({ ...FIRST_SETTINGS, sites: { [ORIGINS[0]]: true } }, undefined);
  const sites = ORIGINS.map((one) => ({ origin: one, framed: false }));
  expect(sites.map((site) => compiled.names(site))).toEqual([true, false]);
  expect(compiled.root(sites[0]).step("chrome").leads).toBe(false);
});

test("an answer for addListener covers taking the listener off, on that site alone", () => {
  const grants = [
    { origin: ORIGINS[0], path: "chrome.tabs.onCreated.addListener", action: "call", effect: "answer" },
  ];
  const { answers } = merge({ ...FIRST_SETTINGS, grants }, undefined);
  expect(ORIGINS.map((one) => answers(one, "chrome.tabs.onCreated.removeListener", "call"))).toEqual([
    true,
    false,
  ]);
});

test.each([
  null,
  "text",
  { sites: { "https://*.test": true } },
  { sites: { "https://a.test/path": true } },
  { grants: [{ origin: ORIGINS[0], path: "a b", action: "call", effect: "allow" }] },
  { grants: [{ origin: ORIGINS[0], path: "a", action: "call", effect: "allow", visit: 1 }] },
  { refusals: undefined },
])("damaged settings are refused: %j", (damage) => {
  expect(() =>
    readSettings(damage && typeof damage === "object" ? { ...FIRST_SETTINGS, ...damage } : damage),
  ).toThrow();
});
