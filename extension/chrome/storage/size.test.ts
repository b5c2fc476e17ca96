import fc from "fast-check";
import { expect, test } from "vitest";
import { itemsSize } from "./size.js";

test("JSON data counts as its key and its text, in bytes", () => {
  fc.assert(
    fc.property(fc.string({ unit: "grapheme" }), fc.json(), (key, text) => {
      const value = JSON.parse(text);
      expect(itemsSize({ [key]: value })).toBe(Buffer.byteLength(key + JSON.stringify(value)));
    }),
    { seed: 13, numRuns: 300 },
  );
});

test("what JSON would show as {} counts in full", () => {
  const text = "x".repeat(1000);
  const values = [
    new Blob([text]),
    new Uint8Array(1000).subarray(0, 1),
    new Map([[1, text]]),
    new Set([text]),
    new Error(text),
    new RegExp(text),
  ];
  for (const value of values) expect(itemsSize({ k: { value } })).toBeGreaterThan(1000);
});
