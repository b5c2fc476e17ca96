import { copyJson } from "./json.js";
import { readOrigin } from "./origin.js";
import { parsePattern, patternText } from "./path.js";
import { fail, isRecord, oneOf, show, type Place } from "./problem.js";
import { compileSchema } from "./schema.js";
import { CALL, SELF, type Action, type JsonSchema, type Policy, type Rate, type Rule } from "./types.js";

export const ACTIONS: readonly Action[] = ["get", "set", "call", "enumerate"];
export const EFFECTS = ["allow", "ask", "deny"] as const;
const RULE_KEYS = ["origins", "from", "path", ...EFFECTS, "args", "omit", "rate", "frames"] as const;

type Draft<T> = { -readonly [K in keyof T]: T[K] };

/** Reads each own property once, so that neither a getter nor a polluted prototype can change a rule. */
function fields<K extends string>(
  value: unknown,
  keys: readonly K[],
  place: Place,
  example: string,
): Partial<Record<K, unknown>> {
  if (!isRecord(value)) fail(place, `expected an object such as ${example}, but found ${show(value)}`);
  const found: Partial<Record<K, unknown>> = Object.create(null);
  for (const key of Object.keys(value) as K[]) {
    if (!keys.includes(key)) oneOf(key, keys, "key", [...place, key]);
    found[key] = value[key];
  }
  return found;
}

function strings<T>(value: unknown, place: Place, read: (text: string, place: Place) => T): readonly T[] {
  if (typeof value === "string") return Object.freeze([read(value, place)]);
  if (!Array.isArray(value)) fail(place, `expected a list of strings, but found ${show(value)}`);
  const items: T[] = [];
  for (let index = 0; index < value.length; index++) {
    const text: unknown = value[index];
    const here = place.concat(index);
    if (typeof text !== "string") fail(here, `expected a string in quotes, but found ${show(text)}`);
    items.push(read(text, here));
  }
  return Object.freeze(items.length > 1 ? [...new Set(items)] : items);
}

/** Words and wildcards between dots: a path that is in its one spelling already. */
const PLAIN_PATH = /^(?:[\w$-]+|\*\*?)(?:\.(?:[\w$-]+|\*\*?))*$/;

function readPath(value: unknown, place: Place): string {
  if (typeof value !== "string") {
    fail(place, `expected one path such as "notes.**", but found ${show(value)}; write one rule per path`);
  }
  if (PLAIN_PATH.test(value)) return value;
  const segments = parsePattern(value.trim(), place);
  if (segments.length === 0 || segments[0] === CALL) {
    fail(place, `a path starts with the name of an exposed object, as in "notes.**"`);
  }
  return patternText(segments);
}

function readArgs(value: unknown, place: Place): readonly JsonSchema[] {
  if (!Array.isArray(value)) fail(place, `expected a list with one schema per argument; put it in [ ]`);
  const schemas = copyJson(value, place) as readonly JsonSchema[];
  schemas.forEach((schema, index) => compileSchema(schema, [...place, index]));
  return schemas;
}

function readRate(value: unknown, place: Place): Rate {
  const { calls, seconds } = fields(value, ["calls", "seconds"], place, `{ "calls": 5, "seconds": 60 }`);
  if (typeof calls !== "number" || !Number.isInteger(calls) || calls < 1) {
    fail([...place, "calls"], `expected a whole number from 1 up, but found ${show(calls)}`);
  }
  if (typeof seconds !== "number" || !Number.isFinite(seconds) || seconds <= 0) {
    fail([...place, "seconds"], `expected a number above 0, but found ${show(seconds)}`);
  }
  return Object.freeze({ calls, seconds });
}

const writtenOrigins = new WeakMap<Rule, readonly string[]>();

/** A rule's origins before they were normalised, which can show what its author expected of them. */
export const originsAsWritten = (rule: Rule): readonly string[] => writtenOrigins.get(rule) ?? rule.origins;

function readRule(value: unknown, place: Place): Rule {
  const given = fields(
    value,
    RULE_KEYS,
    place,
    `{ "origins": […], "path": "notes.title", "allow": ["get"] }`,
  );
  const at = (key: string): Place => place.concat(key);
  const noOrigin = `the rule names no origin; add "origins": ["https://example.com"]`;
  if (given.origins === undefined) fail(place, noOrigin);
  if (given.path === undefined) fail(place, `the rule has no path; add one, such as "path": "notes.**"`);

  const written: string[] = [];
  const rule: Draft<Rule> = {
    origins: strings(given.origins, at("origins"), (text, here) => {
      written.push(text);
      return readOrigin(text, here);
    }),
    path: readPath(given.path, at("path")),
  };
  if (rule.origins.length === 0) fail(at("origins"), noOrigin);
  if (given.from !== undefined) {
    if (given.from !== "content")
      fail(
        at("from"),
        `expected "content", but found ${show(given.from)}; for a site's pages, leave "from" out`,
      );
    if (rule.origins.includes(SELF))
      fail(at("from"), `no content script runs in the extension's own pages; give "self" a rule of its own`);
    rule.from = given.from;
  }

  for (const effect of EFFECTS) {
    if (given[effect] === undefined) continue;
    const actions = strings(given[effect], at(effect), (text, here) => oneOf(text, ACTIONS, "action", here));
    if (actions.length > 0) rule[effect] = actions;
  }
  if (!rule.allow && !rule.ask) {
    if (!rule.deny)
      fail(place, `the rule lists no action; add "allow", "ask" or "deny", as in "allow": ["get"]`);
    const condition = (["args", "omit", "rate"] as const).find((key) => given[key] !== undefined);
    if (condition)
      fail(at(condition), `a denial has no conditions; move "${condition}" to an allow or ask rule`);
  }

  if (given.args !== undefined) rule.args = readArgs(given.args, at("args"));
  if (given.omit !== undefined) rule.omit = strings(given.omit, at("omit"), (key) => key);
  if (given.rate !== undefined) rule.rate = readRate(given.rate, at("rate"));
  if (typeof given.frames === "boolean") rule.frames = given.frames;
  else if (given.frames !== undefined) {
    fail(at("frames"), `expected true or false, without quotes, but found ${show(given.frames)}`);
  }
  if (written.some((text, index) => text !== rule.origins[index])) writtenOrigins.set(rule, written);
  return Object.freeze(rule);
}

const normalised = new WeakSet<Policy>();

/** True for what `normalisePolicy` returned, which is valid and can never change. */
export const isNormalised = (input: unknown): input is Policy => normalised.has(input as Policy);

/** Validates a policy and returns a frozen copy in its one spelling. Throws BAD_POLICY. */
export function normalisePolicy(input: unknown): Policy {
  if (isNormalised(input)) return input;
  const example = `{ "version": 1, "rules": [] }`;
  const given = fields(input, ["$schema", "version", "onDenied", "rules"], [], example);
  if (given.$schema !== undefined && typeof given.$schema !== "string") {
    fail(["$schema"], `expected the address of policy.schema.json, but found ${show(given.$schema)}`);
  }
  if (given.version === undefined) fail([], `the policy has no version; add "version": 1`);
  if (given.version !== 1) {
    fail(
      ["version"],
      `this release reads version 1 only, but found ${show(given.version)}; write "version": 1`,
    );
  }
  if (given.rules === undefined) fail([], `the policy has no rules; add "rules": []`);
  if (!Array.isArray(given.rules))
    fail(["rules"], `expected a list of rules in [ ], but found ${show(given.rules)}`);

  const policy: Policy = Object.freeze({
    version: 1,
    ...(given.onDenied !== undefined && {
      onDenied: oneOf(given.onDenied, ["silent", "warn", "throw"] as const, "mode", ["onDenied"]),
    }),
    rules: Object.freeze(Array.from(given.rules, (rule: unknown, index) => readRule(rule, ["rules", index]))),
  });
  normalised.add(policy);
  return policy;
}
