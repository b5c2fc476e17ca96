import fc from "fast-check";
import { RE2JS } from "re2js";
import { expect, test } from "vitest";
import { compilePattern } from "./pattern.js";
import { matcherOf } from "./regexp/automaton.js";
import { parseRegExp } from "./regexp/syntax.js";

const from = (words) => fc.constantFrom(...words.split(" "));

const patterns = (atoms, counts) =>
  fc.letrec((tie) => ({
    choice: fc.array(tie("branch"), { minLength: 1, maxLength: 3 }).map((all) => all.join("|")),
    branch: fc.array(tie("term"), { maxLength: 3 }).map((all) => all.join("")),
    term: fc.oneof(
      { maxDepth: 2 },
      from(String.raw`^ $ \b`),
      fc.tuple(from(atoms), from(counts)).map((parts) => parts.join("")),
      fc.tuple(from(atoms), from(counts)).map((parts) => parts.join("")),
      fc
        .tuple(from("( (?:"), tie("choice"), from(counts))
        .map(([open, inner, count]) => `${open}${inner})${count}`),
    ),
  })).choice;

const textsOf = (characters) =>
  fc.array(fc.string({ unit: fc.constantFrom(...characters), maxLength: 7 }), { minLength: 12 });

const ATOMS = String.raw`a b . \w \W [ab] [^a] [)|*] \( \{ \u{1F600} \ud83d \p{Lu} \P{Script=Latin} ſ k \n`;
const COUNTS = "   * + ? *? {2} {0} {0,2} {1,3}? {2,}";
const TEXTS = textsOf([..."aabbAK ({*\n\rſ\u212a😀", "\ud83d"]);

test("groups, choices and counts mean what they do in JavaScript", () => {
  fc.assert(
    fc.property(patterns(ATOMS, COUNTS), fc.boolean(), TEXTS, (inner, isWhole, texts) => {
      const source = isWhole ? `^(?:${inner})$` : inner;
      const native = new RegExp(source, "u");
      expect(texts.map(compilePattern(source, []))).toEqual(texts.map((text) => native.test(text)));
    }),
    { seed: 3, numRuns: 1500 },
  );
});

// Node 20 does not know `(?i:…)` yet, and browsers do.
test("a group's flags mean what the whole pattern's do", () => {
  fc.assert(
    fc.property(patterns(ATOMS, COUNTS), from("i m s ims"), TEXTS, (inner, flags, texts) => {
      for (const [source, nativeFlags] of [
        [`(?${flags}:^(?:${inner})$)`, `u${flags}`],
        [`(?${flags}:(?-${flags}:^(?:${inner})$))`, "u"],
      ]) {
        const native = new RegExp(`^(?:${inner})$`, nativeFlags);
        expect(texts.map(matcherOf(parseRegExp(source)))).toEqual(texts.map((text) => native.test(text)));
      }
    }),
    { seed: 4, numRuns: 500 },
  );
});

const compiles = (compile) => {
  try {
    return Boolean(compile());
  } catch {
    return false;
  }
};

test("it takes the counts that RE2 takes, on which stored policies were checked", () => {
  const counts = " * + ? {0} {2} {10} {0,10} {10,} {100} {101} {1000} {1001} {0,1001}";
  fc.assert(
    fc.property(patterns("a b", counts), (source) => {
      if (compiles(() => RE2JS.compile(source))) expect(compilePattern(source, [])).toBeTypeOf("function");
    }),
    { seed: 5, numRuns: 400 },
  );
  for (const source of ["a{1001}", "(a{10}){101}", "((a{1000})*){2}", "(a|b{0,40}){30,}", "a{99999999999}"])
    expect(() => compilePattern(source, []), source).toThrow(/counts over 1000/);
});

test("a text on which backtracking would never end gets its answer", () => {
  const long = "a".repeat(100_000);
  for (const source of ["^(a+)+$", "^(a|a)*$", "^(.*){20}a$", "^(?:a*|\\b)*$"])
    expect([long, `${long}!`].map(compilePattern(source, [])), source).toEqual([true, false]);
});

test("it stays right when a text has more states than it remembers", () => {
  const matches = compilePattern("a[ab]{14}c", []);
  const [text] = fc.sample(fc.string({ unit: from("a b"), minLength: 9000, maxLength: 9000 }), { seed: 6 });
  const endings = [`a${"b".repeat(14)}c`, `${"b".repeat(15)}c`];
  expect(endings.map((ending) => matches(text + ending))).toEqual([true, false]);
});

test.for([
  [String.raw`a\Bb`, "ab", "a b"],
  [String.raw`^\B$`, "", "a"],
  [String.raw`^\\1$`, "\\1", "1"],
])("%s", ([source, good, bad]) => {
  expect([good, bad].map(compilePattern(source, []))).toEqual([true, false]);
});

// The standard forbids it, so an engine may refuse these instead.
test.for([String.raw`\u003e`, String.raw`\u{03E}`])("%s ends a group's name if the engine says so", (end) => {
  const source = `^(?<a${end}x)(?<b>y)$`;
  const texts = ["xy", "y"];
  if (!compiles(() => new RegExp(source, "u"))) return;
  expect(texts.map(compilePattern(source, []))).toEqual(texts.map((text) => RegExp(source, "u").test(text)));
});
