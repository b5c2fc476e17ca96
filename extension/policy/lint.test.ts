import { expect, test } from "vitest";
import { lintPolicy } from "./lint.js";

const grant = (changes) => ({
  origins: ["https://app.example.com"],
  path: "notes.add",
  allow: ["call"],
  ...changes,
});
const deny = (changes) => grant({ allow: undefined, deny: ["call"], ...changes });
const lint = (rules) =>
  lintPolicy({ version: 1, rules }).map(({ kind, place }) => `${kind} ${place.slice(1).join(".")}`);

test.each([
  ["a narrow rule", [grant()], []],
  [
    "own subdomains and loopback",
    [grant({ origins: ["https://*.example.com", "http://localhost:*", "https://*.test"] })],
    [],
  ],
  ["every site", [grant({ origins: ["https://*"] })], ["broad 0.origins"]],
  [
    "shared suffixes",
    [grant({ origins: ["https://*.com", "https://*.co.uk", "https://*.github.io"] })],
    Array(3).fill("broad 0.origins"),
  ],
  ["plain http", [grant({ origins: ["*://example.com"] })], ["broad 0.origins"]],
  ["every object", [grant({ path: "**" })], ["broad 0.path"]],
  ["every namespace", [grant({ path: "chrome.**" })], ["broad 0.path"]],
  ["a dangerous path", [grant({ path: "chrome.cookies.*" })], ["dangerous 0.path"]],
  ["broad and dangerous denials", [deny({ origins: ["*://*:*"], path: "chrome.cookies.**" })], []],
  ["a repeat", [grant(), grant({ allow: "call" })], ["dead 1"]],
  [
    "a grant under a wider denial",
    [grant(), deny({ origins: ["https://*.example.com"], path: "notes.*" })],
    ["dead 0.allow"],
  ],
  [
    "a wildcard under a wider denial",
    [grant({ path: "notes.*" }), deny({ path: "notes.**" })],
    ["dead 0.allow"],
  ],
  ["an exception by path", [grant({ path: "notes.**" }), deny({ path: "notes.*" })], []],
  ["an exception by origin", [grant({ origins: ["https://*.example.com"] }), deny()], []],
  ["an exception by port", [grant({ origins: ["https://app.example.com:*"] }), deny()], []],
  ["a grant below a denied get", [grant(), deny({ path: "notes", deny: ["get"] })], ["dead 0.allow"]],
  ["a grant of an omitted key", [grant(), grant({ path: "notes", omit: ["add"] })], ["dead 0.allow"]],
  ["an allow that always asks", [grant({ ask: ["call"] })], ["dead 0.allow"]],
  ["args without call or set", [grant({ allow: ["get"], args: [] })], ["dead 0.args"]],
  [
    "a pattern without a type",
    [grant({ args: [{ type: "object", properties: { url: { pattern: "^a" } } }] })],
    ["loose 0.args.0.properties.url.pattern"],
  ],
  ["a pattern under a type", [grant({ args: [{ type: "string", anyOf: [{ pattern: "^a" }] }] })], []],
  ["a property named pattern", [grant({ args: [{ properties: { pattern: true } }] })], []],
])("%s", (_, rules, expected) => expect(lint(rules)).toEqual(expected));

test("a dead rule's warning names the rule that overrides it", () => {
  expect(lintPolicy({ version: 1, rules: [grant(), deny({ path: "**" })] })[0].message).toBe(
    "rules[0].allow: call never takes effect, because rules[1] (**) denies call; remove one of the two",
  );
});
