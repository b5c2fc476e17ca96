import { readFileSync } from "node:fs";
import { Validator } from "@cfworker/json-schema";
import { expect, test } from "vitest";
import { compilePolicy } from "./compile.js";
import { explain, parsePolicy } from "./index.js";
import { lintPolicy } from "./lint.js";
import { rateId } from "./rate-id.js";

const SITE = "https://a.example.com";
const policyOf = (...rules) => ({
  version: 1,
  rules: rules.map((rule) => ({ path: "notes.clip", allow: ["call"], ...rule })),
});
const ask = (policy, caller) => explain(policy, { path: "notes.clip", action: "call", ...caller });
const CALLERS = [{ origin: "self" }, { origin: SITE }, { origin: SITE, from: "content" }];

test.each([
  [{ origins: ["self"] }, [true, false, false]],
  [{ origins: ["*://*:*"] }, [false, true, true]],
  [{ origins: ["https://self", "http://self"] }, [false, false, false]],
  [{ origins: ["*://*:*"], from: "content" }, [false, false, true]],
])("%j is for these of self, a page and its content script: %j", (rule, expected) => {
  const policy = policyOf(rule);
  expect(CALLERS.map((caller) => ask(policy, caller).allowed)).toEqual(expected);
  expect(CALLERS.map((caller) => compilePolicy(policy).names({ ...caller, framed: false }))).toEqual(
    expected,
  );
  expect(CALLERS.filter((caller) => ask(policy, { ...caller, framed: true }).allowed)).toEqual([]);
});

test("a site's denial binds its content script, and the content script's does not bind the page", () => {
  const [site, content] = [{ origins: [SITE] }, { origins: [SITE], from: "content" }];
  const allowed = (policy) => CALLERS.slice(1).map((caller) => ask(policy, caller).allowed);
  expect(allowed(policyOf(content, { ...site, allow: [], deny: ["call"] }))).toEqual([false, false]);
  expect(allowed(policyOf(site, { ...content, allow: [], deny: ["call"] }))).toEqual([true, false]);
  expect(ask(policyOf(content), { origin: SITE }).reason).toContain(`"from": "content" is not for pages`);
});

test("a page's rate is not its content script's, and keeps the id that it was stored under", () => {
  const rule = { path: "a", allow: ["call"], rate: { calls: 1, seconds: 2 } };
  expect(rateId(rule)).toBe(`["a",["call"],1,2]`);
  expect(rateId({ ...rule, from: "content" })).not.toBe(rateId(rule));
});

const schema = new Validator(JSON.parse(readFileSync("policy.schema.json", "utf8")), "7");

test.each([
  [{ origins: ["self", SITE] }, undefined],
  [{ origins: " self " }, undefined],
  [{ origins: [SITE], from: "content" }, undefined],
  [{ origins: ["Self"] }, `write "self"`],
  [{ origins: ["'self'"] }, `write "self"`],
  [{ origins: ["chrome-extension://abc"] }, `write "self"`],
  [{ origins: [SITE], from: "page" }, `expected "content"`],
  [{ origins: [SITE], from: ["content"] }, `expected "content"`],
  [{ origins: [SITE, "self"], from: "content" }, "a rule of its own"],
  [{ origins: "self", from: "content" }, "a rule of its own"],
])("the parser and the JSON Schema agree on %j", (rule, problem) => {
  const policy = policyOf(rule);
  expect(schema.validate(policy).valid).toBe(!problem);
  if (problem) expect(() => parsePolicy(JSON.stringify(policy))).toThrow(problem);
  else expect(lintPolicy(parsePolicy(JSON.stringify(policy)))).toEqual([]);
});

test("check finds dead rules for each caller, and does not call self's rights broad", () => {
  const kinds = (...rules) => lintPolicy(policyOf(...rules)).map(({ kind }) => kind);
  for (const who of [{ origins: ["self"] }, { origins: [SITE], from: "content" }])
    expect(kinds(who, { ...who, allow: [], deny: ["call"] })).toEqual(["dead"]);
  expect(kinds({ origins: ["self"], path: "**" })).toEqual([]);
  expect(kinds({ origins: ["https://*"], from: "content" })).toEqual(["broad"]);
});
