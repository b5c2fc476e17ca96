import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { compilePattern } from "./pattern.js";
import { compileRule } from "./rule.js";
import { compileSchema, FORMATS } from "./schema.js";

const fits = (schema, value) => compileSchema(schema, [])(value);

describe("the argument list", () => {
  test.each([
    [[], [], true],
    [[], [1], false],
    [[{ type: "number" }], [1, undefined], true],
    [[{ type: "number" }], [1, undefined, 2], false],
    [[{ type: "number" }], [], false],
    [[true, {}, { description: "a callback" }], [], true],
    [[true, {}], [() => {}, new Map()], true],
    [[false], [], false],
  ])("%j with %j: %s", (args, values, accepted) => {
    expect(compileRule({ origins: [], path: "a", args }, 0).refuses(values) === undefined).toBe(accepted);
  });
});

describe("what is not JSON", () => {
  const cycle = {};
  cycle.value = cycle;
  const values = {
    function: () => {},
    Map: new Map(),
    Date: new Date(0),
    URL: new URL("https://a.test"),
    instance: new (class Thing {})(),
    bytes: new Uint8Array(1),
    bigint: 1n,
    NaN: NaN,
    Infinity: Infinity,
    "sparse array": Object.assign([], { length: 2 ** 32 - 1 }),
    "array with a named property": Object.assign([1], { url: "x" }),
  };

  test.each(Object.entries(values))("%s fails each schema applied to it, and no other", (_, value) => {
    for (const schema of [{ type: "object" }, { maxLength: 1 }, { not: { type: "string" } }]) {
      expect(fits(schema, value)).toBe(false);
      expect(fits({ properties: { value: schema } }, { value })).toBe(false);
    }
    expect(fits({ properties: { value: {} }, required: ["value"] }, { value })).toBe(true);
    expect(fits({ additionalProperties: false }, { value })).toBe(false);
  });

  test("a cycle fails where it closes", () => {
    expect(fits({ properties: { value: { type: "object" } } }, cycle)).toBe(false);
  });

  test("an undefined property is absent, and so is an inherited one", () => {
    expect(fits({ additionalProperties: false }, { url: undefined })).toBe(true);
    expect(fits({ required: ["url"] }, { url: undefined })).toBe(false);
    expect(fits({ required: ["toString"] }, {})).toBe(false);
  });

  test("a key named __proto__ is checked like any other", () => {
    const value = JSON.parse('{"__proto__": {"url": 1}}');
    expect(fits({ additionalProperties: false }, value)).toBe(false);
    expect(fits({ required: ["url"] }, value)).toBe(false);
  });
});

describe("inputs that would hang a plain validator", () => {
  test("a pattern that backtracks", () => {
    expect(fits({ pattern: "^(a+)+$" }, `${"a".repeat(10_000)}!`)).toBe(false);
    expect(fits({ pattern: "^(a+)+$" }, "a".repeat(10_000))).toBe(true);
  });

  test.each(FORMATS)("long near misses of the format %s", (format) => {
    for (const start of ["", "a:", "a://", "a@", "P", "00:00:00."]) {
      for (const unit of ["a", "1", "/", "a.", ":", "1:", "%41"]) {
        expect(fits({ format }, `${start}${unit.repeat(50_000)}\n<`)).toBe(false);
      }
    }
  });

  test("shared references that unfold into a vast tree", () => {
    let value = [1];
    for (let level = 0; level < 50; level++) value = [value, value];
    expect(fits({ type: "array" }, value)).toBe(false);
    const shared = { a: 1 };
    expect(fits({ items: { required: ["a"] } }, [shared, shared])).toBe(true);
  });

  test("uniqueItems on a list far over maxItems", () => {
    const schema = { uniqueItems: true, maxItems: 3 };
    const long = Array.from({ length: 60_000 }, (_, index) => index);
    expect([[1, 2, 3], [1, 2, 1], long, "no list"].map((value) => fits(schema, value))).toEqual([
      true,
      false,
      false,
      true,
    ]);
  });
});

test("patterns of different schemas do not mix, and go with format, allOf and $ref", () => {
  const first = compileSchema({ pattern: "^a", format: "hostname", allOf: [{ pattern: "t$" }] }, []);
  const second = compileSchema({ items: { $ref: "#/$defs/b" }, $defs: { b: { pattern: "^b" } } }, []);
  expect([first("a.test"), second(["b"]), second(["a"])]).toEqual([true, true, false]);
  expect(["b.test", "a test", "a.org"].map(first)).toEqual([false, false, false]);
});

test("a pattern means what it does in JavaScript", () => {
  const atoms = String.raw`a é 😀 . \s \S \w \W \d \b \n \/ \. \u00a0 \u{1F600} \ud83d\ude00 [\uD83D\uDE00] \x41 \cJ \0 \p{L} [^] [] [\s] [^\s] [\Sa] [^\S] [.] [[:a] [\b] [a-c] [^a] (a|b) (?:a) (?<n>a) ^ $ + * ? {2} |`;
  const pattern = fc.array(fc.constantFrom(...atoms.split(" ")), { maxLength: 4 }).map((all) => all.join(""));
  const text = fc.string({
    unit: fc.constantFrom(..."aAb1é😀./[: \n\r\v\b\0\u00a0\u2028\ufeff"),
    maxLength: 3,
  });
  fc.assert(
    fc.property(pattern, fc.array(text, { minLength: 10 }), (source, texts) => {
      let native;
      try {
        native = new RegExp(source, "u");
      } catch {
        return void expect(() => compilePattern(source, [])).toThrow(/not a regular expression/);
      }
      expect(texts.map(compilePattern(source, []))).toEqual(texts.map((one) => native.test(one)));
    }),
    { seed: 2, numRuns: 1500 },
  );
});
