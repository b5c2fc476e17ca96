import fc from "fast-check";
import { expect, test } from "vitest";
import { appendStep, parsePath } from "./path.js";
import { CALL } from "./types.js";

test.each([
  [["notes", "open", CALL, "title"], "notes.open().title"],
  [["list", "0", "my-key"], "list.0.my-key"],
  [["a", "b.c", "*", "", "()"], 'a["b.c"]["*"][""]["()"]'],
  [["a b", "c"], '["a b"].c'],
  [["a", "\n\u001b\u009b\u202e\u2028"], 'a["\\n\\u001b\\u009b\\u202e\\u2028"]'],
])("%j is written %s", (steps, text) => {
  expect(steps.reduce(appendStep, "")).toBe(text);
  expect(parsePath(text)).toEqual(steps);
});

test("an index may be bracketed, and a word need not be ASCII", () => {
  expect(parsePath("list[0].größe")).toEqual(["list", "0", "größe"]);
});

test.each(["a..b", ".a", "a.", "a()b", "a(1)", "a[b]", 'a["b', 'a["\\x"]', "a b", "a.*", 'a.["b"]'])(
  "%s is not a path",
  (text) => expect(() => parsePath(text)).toThrow(/the path/),
);

test("every path survives its text", () => {
  const key = fc.oneof(
    fc.string({ unit: "binary" }),
    fc.string({ unit: fc.constantFrom(...'a.*()[]"\\\ud800') }),
  );
  fc.assert(
    fc.property(fc.array(fc.oneof(key, fc.constant(CALL))), (steps) => {
      expect(parsePath(steps.reduce(appendStep, ""))).toEqual(steps);
    }),
    { seed: 1, numRuns: 500 },
  );
});
