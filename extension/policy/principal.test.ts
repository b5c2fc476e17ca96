import { expect, test } from "vitest";
import { nullPrincipal, subsumes } from "./index.js";

const [a, b, extension] = ["https://a.test", "https://b.test", "chrome-extension://abc"];
const opaque = nullPrincipal();

test.each([
  ["system", "system", true],
  ["system", [a, b], true],
  ["system", "null", true],
  ["system", opaque, true],
  [a, "system", false],
  [[a, "system"], "system", false],
  [["system"], a, false],
  [a, "HTTPS://A.test:443/", true],
  [a, b, false],
  [a, "http://a.test", false],
  [a, [a], false],
  [a, [], false],
  [[a, extension], extension, true],
  [[a, extension], "chrome-extension://other", false],
  [[a, b, extension], [extension, a], true],
  [[a, extension], [a, b], false],
  [[a], opaque, false],
  ["null", "null", false],
  [["null"], "null", false],
  ["data:,x", "data:,x", false],
  ["file:///a", "file:///a", false],
  [opaque, opaque, true],
  [opaque, nullPrincipal(), false],
  [opaque, a, false],
  [undefined, undefined, false],
])("subsumes(%j, %j) is %s", (holder, owner, expected) => {
  expect(subsumes(holder, owner)).toBe(expected);
});
