// `omit`, `args` and `frames` that hold back less than they seem to.
import { isRecord, quote, show, type Place } from "../problem.js";
import { keywordKind } from "../schema.js";
import type { Rule } from "../types.js";
import { warning, type Warning } from "./warning.js";

/** Keywords that pass every value of another type. */
const TYPE_TESTED: Readonly<Record<string, string>> = {
  pattern: "string",
  format: "string",
  minLength: "string",
  maxLength: "string",
  minimum: "number",
  maximum: "number",
  maxItems: "array",
};

/** The private fields of chrome.* that policies most often omit. */
const CHROME_FIELDS = [
  "url",
  "title",
  "favIconUrl",
  "pendingUrl",
  "finalUrl",
  "referrer",
  "filename",
  "value",
];

/** How another site's address gets past a pattern that is meant for one site's. */
function openingIn(pattern: string): string | undefined {
  const plain = pattern.replaceAll("\\", "");
  if (/^https?\??:\/\//.test(plain))
    return `a pattern may match anywhere, as in "https://evil.test/?${plain.slice(0, 40)}"; start it with ^`;
  if (/^\^https?\??:\/\/[\w-]+(?:\.[\w-]+)+(?:\/\*|\.\*)?$/.test(plain))
    return `a longer host passes too, such as one that ends in ".evil.test"; end the host with / or $`;
  return undefined;
}

/** `typed` says that an enclosing schema has already fixed the value's type. */
function* looseWarnings(schema: unknown, place: Place, typed: boolean): Generator<Warning> {
  if (!isRecord(schema)) return;
  const isTyped = typed || ["type", "const", "enum"].some((keyword) => keyword in schema);
  const untyped = isTyped ? undefined : Object.keys(TYPE_TESTED).find((keyword) => keyword in schema);
  if (untyped) {
    const type = TYPE_TESTED[untyped]!;
    const passing = type === "array" ? "a string or an object" : "a list or an object";
    yield warning("loose", [...place, untyped], `${passing} passes any ${untyped}; add "type": "${type}"`);
  }
  const opening = typeof schema.pattern === "string" && openingIn(schema.pattern);
  if (opening) yield warning("loose", [...place, "pattern"], opening);
  for (const [keyword, value] of Object.entries(schema)) {
    if (keyword === "not" || keyword === "if" || keyword === "propertyNames") continue;
    const here = [...place, keyword];
    const inherited = isTyped && ["allOf", "anyOf", "oneOf", "then", "else"].includes(keyword);
    const kind = keywordKind(keyword);
    if (kind === "schema") yield* looseWarnings(value, here, inherited);
    if (kind !== "schemas" && kind !== "schemaMap") continue;
    for (const [key, item] of Object.entries(value as object)) {
      yield* looseWarnings(item, [...here, kind === "schemas" ? Number(key) : key], inherited);
    }
  }
}

function faultOfOmitted(key: string, isChrome: boolean): string | undefined {
  const words = key.split(/[\s,;|]+/).filter(Boolean);
  if (words.length === 0) return "is no key; remove it";
  if (words.length > 1 && (isChrome || /[,;|]/.test(key)))
    return `is one key; write ${words.map(quote).join(", ")}`;
  if (key !== key.trim()) return `has a space in it; write ${show(key.trim())}`;
  if (/[.[]/.test(key)) {
    const last = key.match(/[\w$-]+/g)?.at(-1) ?? key;
    return `is one key, and not a path; write ${show(last)}, which is omitted at any depth`;
  }
  if (key.includes("*")) return "is one key, since omit has no wildcards; list each key";
  const meant = isChrome && CHROME_FIELDS.find((field) => field.toLowerCase() === key.toLowerCase());
  return meant && meant !== key ? `differs in case from the browser's key; write "${meant}"` : undefined;
}

export function* conditionWarnings(rule: Rule, place: Place): Generator<Warning> {
  for (const [index, key] of (rule.omit ?? []).entries()) {
    const fault = faultOfOmitted(key, rule.path.startsWith("chrome."));
    if (fault) yield warning("dead", [...place, "omit", index], `${show(key)} ${fault}`);
  }
  for (const [index, schema] of (rule.args ?? []).entries())
    yield* looseWarnings(schema, [...place, "args", index], false);
  if (rule.frames === false && !rule.allow && !rule.ask)
    yield warning("dead", [...place, "frames"], `a denial holds in frames too; remove "frames"`);
}
