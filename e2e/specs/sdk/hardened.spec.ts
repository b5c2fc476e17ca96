import { expect, test } from "../bridge/support/index.js";

test.use({ extensionName: "hardened" });

// As it loads, SES tries `eval`, and Firefox reports each refusal as an error.
test.beforeEach(async ({ background, driver }) => {
  expect((await background.errors()).filter((error) => !error.includes("blocked a JavaScript eval"))).toEqual(
    [],
  );
  await driver.reset();
});

test("values cross exactly when the background is under SES", async ({ bg, visit }) => {
  const isLocked = await bg(() => {
    const held = { map: new Map([[1, new Set([2])]]), date: new Date(3), list: [/a/g] };
    host.expose("o", harden(opened({ ...held, size: (map) => map.size })));
    return Object.isFrozen(Map.prototype);
  });
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    const { o, life } = remote;
    const error = await life.echo(Object.assign(new RangeError("far"), { code: 4 }));
    return [
      await Promise.all([o.map, o.date, o.list, o.size(new Map([[1, 2]]))]),
      await life.echo({ set: new Set([new Map([[5, 6n]])]), constructor: 7, toString: 8 }),
      [error instanceof RangeError, error.code, ...(await life.echo(Uint8Array.of(9)))],
      await codeOf(life.nothing()),
    ];
  });
  expect([isLocked, ...seen]).toEqual([
    true,
    [new Map([[1, new Set([2])]]), new Date(3), [/a/g], 1],
    { set: new Set([new Map([[5, 6n]])]), constructor: 7, toString: 8 },
    [true, 4, 9],
    "DENIED",
  ]);
});
