// The map entry "copy", and withArgs.
import { A, ALL, denied, expect, test } from "../bridge/support/index.js";

test.use({ extensionName: "sdk" });

const makeNotes = () => {
  const map = (object, entries) => Object.assign(object, { __exposedProps__: entries });
  const owner = map({ name: "me", token: "s3cret" }, { name: "r" });
  class Vault {
    token = "s3cret";
  }
  const settings = { theme: "dark", token: "s3cret", keys: { main: "s3cret" }, owner, vault: new Vault() };
  globalThis.notes = map(
    { items: [{ id: 1, token: "s3cret" }], settings, bare: { theme: "dark" } },
    { items: "copy", settings: "copy", bare: "r" },
  );
};

const RULES = [
  { origins: [A], path: "notes.**", allow: ALL },
  { origins: [A], path: "notes.settings.keys", deny: ["get", "enumerate"] },
  { origins: [A], path: "notes.settings", allow: ["get"], omit: ["token"] },
  { origins: [A], path: "notes.items", allow: ["get"], omit: ["token"] },
];

for (const route of ["remote", "local"]) {
  test(`"copy" gives plain data under the rules, and no way to change it, on ${route}`, async ({
    bg,
    rules,
    open,
    pageUrl,
    attach,
  }) => {
    const tab = await open(pageUrl());
    const there = route === "remote" ? bg : tab.content.evaluate;
    await there(makeNotes);
    if (route === "remote") {
      await rules(RULES);
      await bg(() => host.expose("notes", notes));
    } else {
      await there(
        (rules) => startContent({ name: "own", policy: { version: 1, rules } }).expose("notes", notes),
        RULES,
      );
    }
    await attach(tab, route === "local" ? { name: "own" } : {});
    const seen = await tab.evaluate(async (route) => {
      const { notes } = bridge[route];
      const { owner, vault, ...plain } = await notes.settings;
      (await notes.items)[0].id = 2;
      await failure(set(notes.settings, "theme", "light"));
      return {
        copies: [plain, await notes.items],
        paths: await Promise.all([
          notes.settings.theme,
          notes.items[0].id,
          notes.items[0],
          notes.settings.owner.name,
        ]),
        hidden: await Promise.all([
          ...[
            notes.settings.token,
            notes.items[0].token,
            notes.settings.keys,
            notes.settings.constructor.name.x,
          ],
          ...[
            owner.token,
            vault.token,
            notes.settings.owner.token,
            notes.settings.vault.token,
            notes.bare.theme,
          ],
        ]),
        keys: route === "local" ? Object.keys(notes.settings) : await keys(notes.settings),
        assigned: await failure(set(notes, "items", [])),
      };
    }, route);
    expect(seen).toEqual({
      copies: [{ theme: "dark" }, [{ id: 1 }]],
      paths: ["dark", 1, { id: 1 }, "me"],
      hidden: Array(9).fill(undefined),
      keys: ["theme", "owner", "vault"],
      assigned: denied("items"),
    });
    expect(await there(() => [notes.items[0].id, notes.settings.theme])).toEqual([1, "dark"]);
    const warnings = (await tab.console()).map(({ text }) => text);
    expect(warnings).toContainEqual(expect.stringMatching(/notes\.bare\.theme is hidden.*"copy"/));
  });
}

test("withArgs checks with Zod and Valibot, and combines with withCaller", async ({ bg, visit, server }) => {
  await bg(() => {
    globalThis.ran = [];
    const run = (...args) => (ran.push(args), args);
    const who = (caller, text) => [caller.origin, text];
    const later = z.string().refine(async (text) => text !== "taken", "It is taken");
    host.expose(
      "o",
      opened({
        add: withArgs(
          [z.string().trim().max(4), valibot.optional(valibot.object({ n: valibot.number() }), { n: 1 })],
          run,
        ),
        later: withArgs([later], run),
        inner: withArgs([z.string().trim()], withCaller(who)),
        outer: withCaller(withArgs([z.string().trim()], who)),
        id: "o",
        self: withArgs([], function () {
          return this.id;
        }),
      }),
    );
  });
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    const { add, later, inner, outer, self } = remote.o;
    const refusals = [add("too long"), add("milk", { n: "1" }), later("taken"), inner(1), outer(1)];
    return [
      (await Promise.all(refusals.map(failure))).map(({ name, message }) => `${name} ${message}`),
      await Promise.all([add(" milk ", undefined, "more"), later("free"), inner(" a"), outer(" b"), self()]),
    ];
  });
  const causes = [
    "1 is invalid: Too big",
    "2 is invalid at n: Invalid type",
    "1 is invalid: It is taken",
    "1 is",
    "1 is",
  ];
  expect(seen).toEqual([
    causes.map((cause) => expect.stringContaining(`TypeError Argument ${cause}`)),
    [["milk", { n: 1 }], ["free"], [server.origin(), "a"], [server.origin(), "b"], "o"],
  ]);
  expect(await bg(() => ran)).toEqual([["milk", { n: 1 }], ["free"]]);
});

test('a page\'s own data cannot serve as a map that says "copy"', async ({ bg, visit }) => {
  await bg(() => {
    const held = { secret: { token: "s3cret" } };
    host.expose("o", opened({ held, put: (key, value) => void (held[key] = value) }));
  });
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    await remote.o.put("__exposedProps__", { secret: "copy" });
    return await remote.o.held.secret;
  });
  expect(seen).toBeUndefined();
});
