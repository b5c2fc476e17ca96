import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { explain, parsePolicy } from "./index.js";
import { lintPolicy } from "./lint.js";
import { FORMATS, KEYWORDS } from "./schema.js";

const reference = readFileSync(new URL("../../docs/policy.md", import.meta.url), "utf8");
const codeSpans = (text) => Array.from(text.matchAll(/`([^`\n]+)`/g), (found) => found[1]);

test("the reference's example is free of warnings, and decides as shown", () => {
  const policy = parsePolicy(/```json\n(.*?)```/s.exec(reference)[1]);
  expect(lintPolicy(policy)).toEqual([]);
  const { reason } = explain(policy, {
    origin: "https://ads.example.com",
    path: "notes.title",
    action: "set",
  });
  expect(reference).toContain(`{ allowed: false, reason: "${reason}" }`);
});

test("the reference lists every schema keyword and format", () => {
  const words = [...Object.values(KEYWORDS).join(" ").split(" "), ...FORMATS];
  expect(codeSpans(reference)).toEqual(expect.arrayContaining(words));
});
