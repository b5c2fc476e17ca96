import fc from "fast-check";
import { expect, test } from "vitest";
import { explain, parsePolicy } from "../../extension/policy/index.js";
import { appendStep } from "../../extension/policy/path.js";
import { attemptOf, narrowestPolicy } from "./narrowest.js";

const origin = "http://localhost:3000";
const tried = (path, action = "call", allowed = true) => ({ origin, path, action, allowed, reason: "why" });
const textOf = (decisions) =>
  narrowestPolicy(
    origin,
    decisions.flatMap((one) => attemptOf(one, undefined) ?? []),
    undefined,
  ).text;
const rulesOf = (...decisions) =>
  parsePolicy(textOf(decisions)).rules.map(({ path, allow }) => `${allow} ${path}`);

test("a read on the way to a rule needs none, but one on the way to a comment does", () => {
  expect(
    rulesOf(tried("chrome.tabs", "get"), tried("chrome.tabs.get", "get"), tried("chrome.tabs.get")),
  ).toEqual(["call chrome.tabs.get"]);
  expect(rulesOf(tried("chrome.tabs.get", "get"), tried("chrome.tabs.getZoom"))).toHaveLength(2);
  expect(rulesOf(tried("chrome.runtime", "get"), tried("chrome.runtime.reload", "call", false))).toEqual([
    "get chrome.runtime",
  ]);
});

test("a rule that would allow more than the wildcard did is left to a person", () => {
  const decisions = [tried("chrome.downloads.download")];
  expect(rulesOf(...decisions)).toEqual([]);
  expect(textOf(decisions)).toContain("// Dangerous: chrome.downloads.download with");
});

test("with nothing tried, the file is a policy that allows nothing", () => expect(rulesOf()).toEqual([]));

test("no key that a page makes up becomes a rule, and each comment is a valid rule", () => {
  const key = fc.oneof(
    fc.string({ unit: "binary" }),
    fc.constantFrom("*", "**", '"},\n{"', "*/", "\u2028", "[ a ]"),
  );
  fc.assert(
    fc.property(fc.array(key, { minLength: 1, maxLength: 3 }), (keys) => {
      const path = keys.reduce(appendStep, "chrome.tabs");
      const text = textOf([tried(path, "call", false), tried("chrome.tabs.query")]);
      expect(parsePolicy(text).rules.map((rule) => rule.path)).toEqual(["chrome.tabs.query"]);
      const widened = parsePolicy(text.replace(/^ +\/\/ \{/m, "{"));
      expect(widened.rules[0].path).toBe(path);
      expect(explain(widened, { origin, path: "chrome.tabs.remove", action: "call" }).allowed).toBe(false);
    }),
    { seed: 1 },
  );
});
