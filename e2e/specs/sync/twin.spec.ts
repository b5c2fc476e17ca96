// A fully exposed wrapper behaves as a plain object does, but for the cases under "Wrappers" in docs/synchronous.md.
import fc from "fast-check";
import { expect, test } from "./support/index.js";

const KEYS = ["a", "b", "c", "0", "1", "2", "valueOf", "", "é\n"];

const key = fc.constantFrom(...KEYS);
const value = fc.oneof(
  fc.constantFrom(undefined, null, NaN, -0, 7n, true),
  fc.double(),
  fc.string({ unit: "binary" }),
  fc.nat(2).map((own) => ({ own })),
);
const place = fc.constantFrom("root", "child", "list");
const operation = fc.oneof(
  fc.tuple(
    place,
    fc.constantFrom(
      "get",
      "has",
      "hasOwn",
      "describe",
      "delete",
      "keys",
      "forIn",
      "entries",
      "extensible",
      "prototype",
    ),
    key,
  ),
  fc.tuple(place, fc.constantFrom("set", "define", "store"), key, value),
  fc.tuple(
    fc.constant("list"),
    fc.constantFrom("push", "pop", "shift", "unshift", "reverse", "includes", "slice", "spread"),
    key,
    value,
  ),
);

/** The subject. It is made once in the content script, behind a map, and once in the page. */
function build(expose) {
  const methods = {
    store(key, value) {
      this[key] = value;
      return this;
    },
  };
  const make = (target) => expose(Object.defineProperty(target, "store", { value: methods.store }));
  return { root: make({ a: 1 }), child: make({ b: "b", 0: 0 }), list: make([1, 2]) };
}

function play({ operations, build }) {
  const owned = [{}, [], () => {}];
  const run = (places) =>
    operations.map(([place, name, key, given]) => {
      const target = places[place];
      const value = given?.own === undefined ? given : owned[given.own];
      const show = (item) =>
        Object(item) !== item ? item : `#${[...owned, target, Object.prototype.valueOf].indexOf(item)}`;
      // A wrapper lists whatever is readable, so it lists the method too.
      const listed = (keys) => keys.filter((each) => each !== "store");
      const steps = {
        get: () => show(target[key]),
        has: () => key in target,
        hasOwn: () => Object.hasOwn(target, key),
        describe: () =>
          Object.entries(Object.getOwnPropertyDescriptor(target, key) ?? {})
            .flat()
            .map(show),
        delete: () => delete target[key],
        keys: () => listed(Object.keys(target)),
        forIn() {
          const keys = [];
          for (const each in target) keys.push(each);
          return listed(keys);
        },
        entries: () => listed(Object.keys(target)).map((each) => show(target[each])),
        extensible: () => Object.isExtensible(target),
        prototype: () => [Object.prototype, Array.prototype].indexOf(Object.getPrototypeOf(target)),
        set: () => Reflect.set(target, key, value),
        define: () =>
          Reflect.defineProperty(target, key, {
            value,
            writable: true,
            enumerable: true,
            configurable: true,
          }),
        store: () => show(target.store(key, value)),
        slice: () => Array.from(target.slice(1), show),
        spread: () => [...target].map(show),
      };
      return steps[name] ? steps[name]() : show(target[name](value));
    });
  return [run(local.build()), run(build((target) => target))];
}

test("random operations on a wrapper and on a plain twin agree", async ({ visit }) => {
  const tab = await visit(() => {});
  const keys = [...KEYS, "store", "length", ...Array(40).keys()];
  await tab.content.evaluate(
    ({ build, keys }) =>
      content.expose("build", () =>
        build((target) => cow(target, Object.fromEntries(keys.map((key) => [key, "rw"])))),
      ),
    { build, keys },
  );
  await fc.assert(
    fc.asyncProperty(
      fc.array(operation, { minLength: 1, maxLength: 30, size: "max" }),
      async (operations) => {
        const [wrapped, plain] = await tab.evaluate(play, { operations, build });
        expect(wrapped).toEqual(plain);
      },
    ),
    { seed: 4, numRuns: 150 },
  );
});
