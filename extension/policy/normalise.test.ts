import { Validator } from "@cfworker/json-schema";
import fc from "fast-check";
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { normalisePolicy } from "./normalise.js";
import { FORMATS, KEYWORDS } from "./schema.js";

const published = JSON.parse(readFileSync(new URL("../../policy.schema.json", import.meta.url), "utf8"));
const validator = new Validator(structuredClone(published), "7");
const fitsPublished = (policy) => validator.validate(JSON.parse(JSON.stringify(policy))).valid;

const good = { origins: ["https://a.test"], path: "a", allow: ["call"] };
const withRule = (changes) => ({ version: 1, rules: [good, { ...good, ...changes }] });
const withOrigin = (origin) => withRule({ origins: [origin] });
const withSchema = (schema) => withRule({ args: [schema] });

const MALFORMED = [
  [null, "expected an object"],
  [[good], "but found a list"],
  [{ rules: [] }, 'add "version": 1'],
  [{ version: "1", rules: [] }, 'version: this release reads version 1 only, but found "1"'],
  [{ version: 1 }, 'add "rules": []'],
  [{ version: 1, rules: good }, "rules: expected a list"],
  [{ version: 1, rules: [], ondenied: "warn" }, 'did you mean "onDenied"?'],
  [{ version: 1, rules: [], onDenied: "ignore" }, 'use one of "silent", "warn", "throw"'],
  [withRule({ alow: ["get"] }), 'rules[1].alow: unknown key "alow"; did you mean "allow"?'],
  [withRule(JSON.parse('{"__proto__": {}}')), 'unknown key "__proto__"'],
  [withRule({ allow: ["get", "Call"] }), 'rules[1].allow[1]: unknown action "Call"; did you mean "call"?'],
  [withRule({ allow: true }), "expected a list of strings"],
  [withRule({ allow: [] }), "rules[1]: the rule lists no action"],
  [withRule({ origins: [] }), "names no origin"],
  [withRule({ path: undefined }), "has no path"],
  [withRule({ path: ["a", "b"] }), "one rule per path"],
  [withRule({ path: "" }), "starts with the name"],
  [withRule({ frames: "true" }), "without quotes"],
  [withRule({ omit: [1] }), "rules[1].omit[0]: expected a string"],
  [withRule({ rate: { calls: 0, seconds: 1 } }), "rate.calls: expected a whole number"],
  [withRule({ rate: { calls: 1 } }), "rate.seconds: expected a number"],
  [withRule({ rate: { calls: 1, second: 1 } }), 'did you mean "seconds"?'],
  [withRule({ allow: undefined, deny: ["get"], omit: ["a"] }), "a denial has no conditions"],
  [withRule({ args: { type: "string" } }), "put it in [ ]"],
  [withOrigin("*"), 'write "https://*"'],
  [withOrigin("null"), "is opaque"],
  [withOrigin("a.test"), 'rules[1].origins[0]: the origin "a.test" has no scheme; write "https://a.test"'],
  [withOrigin("localhost:3000"), 'write "http://localhost:3000"'],
  [withOrigin("https://a.test/app"), 'has a path, but a rule covers a whole origin; write "https://a.test"'],
  [withOrigin("https://a.test?x"), "has a path"],
  [withOrigin("https://a.test@b.test"), "has a user name"],
  [withOrigin("https://a.test, https://b.test"), "its own string"],
  [withOrigin("file:///"), "unsupported scheme"],
  [withOrigin("https://*a.test"), "misplaced *"],
  [withOrigin("https://a.*.test"), "misplaced *"],
  [withOrigin("https://"), "no valid host"],
  [withOrigin("http://::1"), "in brackets"],
  [withSchema("string"), "args[0]: expected a schema"],
  [
    withSchema({ properties: { a: { patern: "x" } } }),
    'args[0].properties.a.patern: unknown schema keyword "patern"; did you mean "pattern"?',
  ],
  [withSchema({ type: "strng" }), 'did you mean "string"?'],
  [withSchema({ maxLength: "5" }), "expected a whole number"],
  [withSchema({ required: "url" }), "a list of property names"],
  [withSchema({ items: [true] }), 'use "prefixItems"'],
  [withSchema({ patternProperties: {} }), 'use "propertyNames"'],
  [withSchema({ format: "url" }), 'did you mean "uri"?'],
  [withSchema({ $ref: "#" }), "is recursive"],
  [withSchema({ $ref: "https://a.test/schema" }), "is not defined"],
];

const doubling = Object.fromEntries(
  Array.from({ length: 40 }, (_, i) => [
    i,
    i === 39 || { allOf: [0, 1].map(() => ({ $ref: `#/$defs/${i + 1}` })) },
  ]),
);

/** Faults that policy.schema.json does not describe. */
const UNSOUND = [
  [withRule({ path: "a.on*" }), "partial wildcard"],
  [withRule({ path: "a..b" }), "from character 2 on"],
  [withOrigin("https://a.test:65536"), "no valid port"],
  [withOrigin("https://*.0.0.1"), "before an IP address"],
  [withOrigin("https://%2A.a.test"), "no valid host"],
  [withOrigin("https://＊.a.test"), "no valid host"],
  [withSchema({ pattern: "(" }), "not a regular expression"],
  [withSchema({ pattern: "^(?!javascript:)" }), "linear time"],
  [withSchema({ pattern: "(?<=a)b" }), "linear time"],
  [withSchema({ pattern: "(a)\\1" }), "linear time"],
  [withSchema({ pattern: "(?<a>a)\\k<a>" }), "linear time"],
  [withSchema({ uniqueItems: true, maxItems: 101 }), 'add "maxItems" of 100 or less'],
  [withSchema({ $defs: { a: { items: { $ref: "#/$defs/a" } } } }), "is recursive"],
  [withSchema({ $defs: doubling }), "too large"],
  [withSchema({ const: new Date(0) }), "expected JSON data"],
];

test.each([...MALFORMED, ...UNSOUND].map(([policy, message]) => [message, policy]))(
  "refuses: %s",
  (message, policy) => {
    expect(() => normalisePolicy(policy)).toThrow(
      expect.objectContaining({
        name: "BridgeError",
        code: "BAD_POLICY",
        message: expect.stringContaining(message),
      }),
    );
  },
);

const SPELLINGS = [
  [{ origins: "HTTPS://A.Test/" }, { origins: ["https://a.test"] }],
  [{ origins: [" https://a.test:443/* ", "https://a.test"] }, { origins: ["https://a.test"] }],
  [{ origins: ["https://*.Bücher.test:*"] }, { origins: ["https://*.xn--bcher-kva.test:*"] }],
  [{ origins: ["*://*/*", "http://[0::1]:080"] }, { origins: ["*://*", "http://[::1]"] }],
  [{ path: 'a["b"][0].*()' }, { path: "a.b.0.*()" }],
  [
    { allow: "get", deny: [], omit: "url" },
    { allow: ["get"], omit: ["url"] },
  ],
];

test.each(SPELLINGS)("normalises %j", (written, meant) => {
  expect(normalisePolicy({ $schema: "policy.schema.json", ...withRule(written) })).toStrictEqual(
    withRule(meant),
  );
  expect(fitsPublished(withRule(written))).toBe(true);
});

describe("policy.schema.json", () => {
  test("refuses what is malformed", () => {
    expect(MALFORMED.filter(([policy]) => fitsPublished(policy))).toEqual([]);
  });

  test("lists the validator's keywords and formats", () => {
    const { properties } = published.definitions.schema;
    expect(Object.keys(properties).sort()).toEqual(Object.values(KEYWORDS).join(" ").split(" ").sort());
    expect(properties.format.enum).toEqual(FORMATS);
  });

  test("agrees with the validator on any mix of keys and values", () => {
    const value = fc.constantFrom(
      ...[undefined, null, true, 0, 1, -1, 1.5, "", "get", "string", "https://b.test"],
      ...[
        [],
        ["set"],
        ["string"],
        [true],
        [{}],
        [["string"]],
        {},
        { a: ["b"] },
        { a: {} },
        { calls: 1, seconds: 0.5 },
      ],
    );
    const changes = (keys) => fc.dictionary(fc.constantFrom(...keys), value, { minKeys: 1, maxKeys: 2 });
    const ruleKeys = Object.keys(published.definitions.rule.properties).filter((key) => key !== "path");
    const keywords = Object.keys(published.definitions.schema.properties).filter(
      (key) => key !== "uniqueItems",
    );
    const policies = fc.oneof(
      changes(Object.keys(published.properties)).map((some) => ({ ...withRule({}), ...some })),
      changes(ruleKeys).map(withRule),
      changes(keywords).map(withSchema),
    );
    const isValid = (policy) => {
      try {
        return Boolean(normalisePolicy(policy));
      } catch (error) {
        expect(error.code).toBe("BAD_POLICY");
        return false;
      }
    };
    fc.assert(
      fc.property(policies, (policy) => fitsPublished(policy) === isValid(policy)),
      { seed: 3, numRuns: 4000 },
    );
  });
});
