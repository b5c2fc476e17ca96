import { expect, test } from "vitest";
import { createHost } from "./index.js";

test("outside an extension, createHost says so", () => {
  expect(() => createHost({ policy: { version: 1, rules: [] } })).toThrow("only in a browser extension");
});
