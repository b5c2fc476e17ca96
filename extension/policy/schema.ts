import { format, validate, type Schema } from "@cfworker/json-schema";
import { jsonView } from "./json.js";
import { compilePattern, type Matcher } from "./pattern.js";
import { fail, isRecord, oneOf, show, type Place } from "./problem.js";
import type { JsonSchema } from "./types.js";

const MAX_UNIQUE_ITEMS = 100;
const MAX_SUBSCHEMAS = 2000;
const TYPES = ["object", "array", "string", "number", "integer", "boolean", "null"];
/** The validator's formats that take linear time. */
export const FORMATS = "date time date-time duration email hostname ipv4 ipv6 uri uuid".split(" ");

/** Every accepted keyword, by what its value must be. */
export const KEYWORDS = {
  schema:
    "not if then else items contains additionalProperties propertyNames unevaluatedItems unevaluatedProperties",
  schemas: "allOf anyOf oneOf prefixItems",
  schemaMap: "properties dependentSchemas $defs definitions",
  count: "minLength maxLength minItems maxItems minContains maxContains minProperties maxProperties",
  number: "minimum maximum exclusiveMinimum exclusiveMaximum multipleOf",
  text: "pattern format $ref",
  note: "title description $comment $schema default examples deprecated",
  other: "type const enum required dependentRequired uniqueItems",
};

const REFUSED = new Map([
  ["patternProperties", `it cannot run in linear time; use "propertyNames" with "additionalProperties"`],
  ["additionalItems", `use "prefixItems" with "items"`],
  ["dependencies", `use "dependentRequired" or "dependentSchemas"`],
  ["nullable", `add "null" to "type"`],
  ["$id", `remove it, and refer to a definition as "#/$defs/name"`],
]);

const KINDS = /* @__PURE__ */ new Map(
  Object.entries(KEYWORDS).flatMap(([kind, words]) => words.split(" ").map((word) => [word, kind] as const)),
);

export const keywordKind = (keyword: string): string | undefined => KINDS.get(keyword);

interface Context {
  readonly root: unknown;
  readonly rootPlace: Place;
  readonly matchers: Map<string, Matcher>;
  /** The schemas being rewritten, to find a `$ref` that leads back into one. */
  readonly open: Set<unknown>;
  size: number;
}

const patternFormat = (index: number): string => `cowbridge-pattern-${index}`;

const isNames = (value: unknown): boolean =>
  Array.isArray(value) && value.every((name) => typeof name === "string");

function readKeyword(keyword: string, value: unknown, place: Place, context: Context): unknown {
  const expect = (valid: boolean, what: string): unknown =>
    valid ? value : fail(place, `expected ${what}, but found ${show(value)}`);

  switch (KINDS.get(keyword)) {
    case "schema":
      if (keyword === "items" && Array.isArray(value))
        fail(place, `for a list of schemas, use "prefixItems"`);
      return rewrite(value, place, context);
    case "schemas":
      expect(Array.isArray(value) && value.length > 0, "a list of one or more schemas");
      return (value as unknown[]).map((item, index) => rewrite(item, [...place, index], context));
    case "schemaMap":
      expect(isRecord(value), "an object of schemas");
      return Object.fromEntries(
        Object.entries(value as object).map(([key, item]) => [key, rewrite(item, [...place, key], context)]),
      );
    case "count":
      return expect(Number.isInteger(value) && (value as number) >= 0, "a whole number from 0 up");
    case "number":
      expect(typeof value === "number", "a number");
      return expect(keyword !== "multipleOf" || (value as number) > 0, "a number above 0");
    case "text":
      expect(typeof value === "string", "a string");
      return keyword === "format" ? oneOf(value, FORMATS, "or unsafe format", place) : value;
  }
  switch (keyword) {
    case "type":
      for (const type of [value].flat()) oneOf(type, TYPES, "type", place);
      return expect([value].flat().length > 0, "one or more types");
    case "enum":
      return expect(Array.isArray(value), "a list of values");
    case "required":
      return expect(isNames(value), "a list of property names");
    case "dependentRequired":
      return expect(isRecord(value) && Object.values(value).every(isNames), "an object of lists of names");
    case "uniqueItems":
      return expect(typeof value === "boolean", "true or false");
    default:
      return value;
  }
}

function inline(ref: string, place: Place, context: Context): Schema | boolean {
  const [, section = "", name = ""] = /^#\/(\$defs|definitions)\/([^/]+)$/.exec(ref) ?? [];
  const key = name.replaceAll("~1", "/").replaceAll("~0", "~");
  const definitions = (context.root as Record<string, unknown>)[section];
  const target = isRecord(definitions) && Object.hasOwn(definitions, key) ? definitions[key] : undefined;
  if (ref === "#" || context.open.has(target)) {
    fail(
      place,
      `${show(ref)} is recursive, which a page could make slow; spell out the levels that you need`,
    );
  }
  if (target === undefined) {
    fail(place, `${show(ref)} is not defined; add it to this argument's "$defs" and write "#/$defs/name"`);
  }
  return rewrite(target, [...context.rootPlace, section, key], context);
}

/** Validates a schema, and gives an equivalent one that the validator runs in linear time. */
function rewrite(schema: unknown, place: Place, context: Context): Schema | boolean {
  if (++context.size > MAX_SUBSCHEMAS || context.open.size > 200) {
    fail(context.rootPlace, `the schema is too large once each "$ref" is filled in; simplify it`);
  }
  if (typeof schema === "boolean") return schema;
  if (!isRecord(schema))
    fail(place, `expected a schema such as { "type": "string" }, but found ${show(schema)}`);

  context.open.add(schema);
  const read: Record<string, unknown> = Object.create(null);
  for (const [keyword, value] of Object.entries(schema)) {
    const here = [...place, keyword];
    if (REFUSED.has(keyword)) fail(here, `"${keyword}" is not supported: ${REFUSED.get(keyword)}`);
    if (!KINDS.has(keyword)) oneOf(keyword, [...KINDS.keys()], "schema keyword", here);
    if (KINDS.get(keyword) !== "note") read[keyword] = readKeyword(keyword, value, here, context);
  }

  const { $ref, pattern, uniqueItems, $defs: _defs, definitions: _definitions, ...safe } = read as Schema;
  const extra: (Schema | boolean)[] = [];
  if ($ref !== undefined) extra.push(inline($ref, [...place, "$ref"], context));
  if (pattern !== undefined) {
    const { matchers } = context;
    if (!matchers.has(pattern)) matchers.set(pattern, compilePattern(pattern, [...place, "pattern"]));
    extra.push({ format: patternFormat([...matchers.keys()].indexOf(pattern)) });
  }
  if (uniqueItems) {
    if ((safe.maxItems ?? Infinity) > MAX_UNIQUE_ITEMS) {
      fail(
        [...place, "uniqueItems"],
        `this compares every pair; add "maxItems" of ${MAX_UNIQUE_ITEMS} or less`,
      );
    }
    // The validator would compare the pairs even after maxItems has failed.
    extra.push({ if: { maxItems: safe.maxItems }, then: { uniqueItems } });
  }
  context.open.delete(schema);

  if (extra.some((one) => one !== true)) safe.allOf = [...(safe.allOf ?? []), ...extra] as Schema[];
  return Object.keys(safe).length === 0 ? true : safe;
}

export type Check = (value: unknown) => boolean;

/** Keyed by the frozen copies that a normalised policy holds, so each is compiled once. */
const compiled = new WeakMap<object, Check>();

export function compileSchema(schema: JsonSchema, place: Place): Check {
  const known = compiled.get(schema as object);
  if (known) return known;
  const context: Context = { root: schema, rootPlace: place, matchers: new Map(), open: new Set(), size: 0 };
  const safe = rewrite(schema, place, context);
  if (typeof safe === "boolean") return () => safe;

  const formats = Object.fromEntries([...context.matchers.values()].map((one, i) => [patternFormat(i), one]));
  const check: Check = (value) => {
    try {
      const view = jsonView(value);
      // The validator has one table of formats. Reusing its slots keeps old policies from piling up there.
      Object.assign(format, formats);
      return validate(view, safe, "2020-12", {}).valid;
    } catch {
      return false;
    }
  };
  compiled.set(schema as object, check);
  return check;
}
