import { expect, test } from "vitest";
import { compilePolicy } from "../policy/compile.js";
import { Route } from "./route.js";

const rootFor = (path) =>
  compilePolicy({ version: 1, rules: [{ origins: ["https://a.test"], path, allow: ["call"] }] }).root({
    origin: "https://a.test",
    framed: false,
  });

function start() {
  const view = { epoch: 0, root: rootFor("open") };
  return { view, root: new Route(view, undefined), life: { revoked: false } };
}

const effectOf = ([route]) => route.cursor.decide("call").effect;

test("a member's route is shared only for the same key of the same object", () => {
  const { root, life } = start();
  expect(root.member("open", life)).toBe(root.member("open", life));
  expect(root.member("open", life)).not.toBe(root.member("open", { revoked: false }));
  expect(["open", "shut", "open"].map((key) => effectOf(root.member(key, life)))).toEqual([
    "allow",
    "deny",
    "allow",
  ]);
});

test("a shared route follows the policy, and a revocation that is still being told", () => {
  const { view, root, life } = start();
  expect(effectOf(root.member("open", life))).toBe("allow");
  Object.assign(view, { epoch: 1, root: rootFor("shut") });
  expect(effectOf(root.member("open", life))).toBe("deny");
  life.revoked = true;
  expect(root.member("open", life)[0].revoked).toBe(true);
});

test("a long key is not kept", () => {
  const { root, life } = start();
  const key = "x".repeat(65);
  expect(root.member(key, life)).not.toBe(root.member(key, life));
});

test("only the first steps of a long path are kept", () => {
  const { root, life } = start();
  const walk = () => {
    let route = root;
    return Array.from({ length: 100 }, () => ([route] = route.member("next", life))[0]);
  };
  const first = walk();
  const again = walk();
  expect(first.filter((route, index) => route === again[index])).toHaveLength(8);
});
