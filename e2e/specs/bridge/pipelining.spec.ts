import { ALL, expect, test } from "./support/index.js";

test.beforeEach(({ bg }) =>
  bg(() => {
    globalThis.ran = [];
    const open = async (id) => {
      const note = {
        id,
        rename: async (title) => Object.assign(note, { title }),
        save: () => (ran.push(note.title), `saved ${note.title}`),
      };
      return opened(note);
    };
    const info = () => ({ id: 7, url: "secret", nested: { note: opened({ id: 8 }) } });
    const fail = () => Promise.reject(new RangeError("no such note"));
    host.expose(
      "notes",
      opened({
        open,
        info,
        fail,
        idOf: (note) => note.id,
        bytes: () => ({ data: new Uint8Array(9000) }),
        take: (value) => (ran.push(value), value),
      }),
    );
  }),
);

const requests = () => traffic.batches.filter((batch) => /"(call|get)"/.test(batch)).length;

test("dependent calls go in one batch", async ({ visit }) => {
  const tab = await visit();
  const seen = await tab.evaluate(() => {
    const { notes } = remote;
    return Promise.all([
      notes.open(1).rename("x").save(),
      notes.idOf(notes.open(2)),
      notes.take({ deep: [notes.idOf(notes.open(3))] }),
    ]);
  });
  expect([seen, await tab.evaluate(requests)]).toEqual([["saved x", 2, { deep: [3] }], 1]);
});

test("a result can be used in its own batch, while it is pending, and after it came", async ({ visit }) => {
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    const { notes } = remote;
    const use = (note, info, bytes) =>
      Promise.all([
        note.rename("y").save(),
        notes.idOf(note),
        info.id,
        info.nested.note.id,
        notes.take(info.id),
        notes.take(bytes).then(({ data }) => data.length),
        codeOf(info.id()),
      ]);
    const start = () => [notes.open(1), notes.info(), notes.bytes()];
    const sameBatch = await use(...start());
    const results = start();
    await Promise.resolve();
    return [sameBatch, await use(...results), await use(...results)];
  });
  expect(seen).toEqual(Array.from({ length: 3 }, () => ["saved y", 1, 7, 8, 7, 9000, "TypeError"]));
});

test("a failure reaches the end of the chain once, and nothing after it runs", async ({ bg, visit }) => {
  const tab = await visit();
  const seen = await tab.evaluate(() =>
    Promise.all(
      [remote.notes.fail().rename("x").save(), remote.notes.take(remote.notes.fail())].map(failure),
    ),
  );
  expect(seen).toEqual(Array(2).fill({ name: "RangeError", code: undefined, message: "no such note" }));
  expect([await bg(() => ran), await tab.errors()]).toEqual([[], []]);
});

test("the gate checks every step, and omit and args still hold", async ({ bg, rules, visitRaw }) => {
  await rules([
    { path: "notes.**", allow: ALL },
    { path: "notes.open().save", deny: ["call"] },
    { path: "notes.info", allow: ["call"], omit: ["url"] },
    { path: "notes.idOf", allow: ["call"], args: [{ type: "string" }] },
  ]);
  const tab = await visitRaw();
  const seen = await tab.evaluate(() => {
    raw.send(
      ["call", 1, 0, ["notes", "open"], [[1]]],
      ["call", 3, -1, ["save"], [[]]],
      ["call", 4, 0, ["notes", "info"], [[]]],
      ["get", 5, -4, ["url"]],
      ["call", 6, 0, ["notes", "take"], [[["need", 0]]], ["answer", 4]],
      ["call", 7, 0, ["notes", "idOf"], [[["need", 0]]], ["answer", 4]],
      ["get", 8, -4, ["constructor"]],
    );
    return Promise.all([3, 5, 6, 7, 8].map(raw.answer));
  });
  const withoutUrl = { id: 7, nested: expect.anything() };
  expect(seen).toEqual([
    expect.objectContaining({ code: "DENIED" }),
    ["undefined"],
    withoutUrl,
    expect.objectContaining({ code: "DENIED" }),
    ["undefined"],
  ]);
  expect(await bg(() => ran.map(Object.keys))).toEqual([["id", "nested"]]);

  await rules([
    { path: "notes.open", allow: ["call"] },
    { path: "notes.open().rename", allow: ["call"] },
  ]);
  const denied = await tab.evaluate(() => {
    raw.send(
      ["call", 11, 0, ["notes", "open"], [[1]]],
      ["call", 12, -11, ["rename"], [["z"]]],
      ["call", 13, -12, ["save"], [[]]],
    );
    return raw.answer(13);
  });
  expect(denied).toMatchObject({ code: "DENIED" });
});

test("calls on one result keep their order, wherever a batch ends", async ({ bg, visitNewHost }) => {
  const tab = await visitNewHost({ limits: { batchLength: 4 } });
  await bg((name) => {
    const file = opened({ write: (value) => void ran.push(value) });
    hosts[name].expose("files", opened({ open: () => file }));
  }, tab.hostName);
  await tab.evaluate(async () => {
    for (const before of [0, 1, 2, 3]) {
      for (let count = 0; count < before; count++) remote.life.boot();
      const file = remote.files.open();
      await Promise.all([1, 2, 3, 4, 5].map((value) => file.write(value)));
    }
  });
  expect((await bg(() => ran)).join("")).toBe("12345".repeat(4));
});

test("a chain longer than a batch completes", async ({ visitNewHost }) => {
  const tab = await visitNewHost({ limits: { batchLength: 3, inFlight: 5 } });
  const seen = await tab.evaluate(async () => {
    let value = "start";
    for (let step = 0; step < 20; step++) value = remote.life.echo(value);
    return await value;
  });
  expect(seen).toBe("start");
});

test("a long list of records keeps its values, its omit and its pipelining", async ({ bg, rules, visit }) => {
  await bg(() => {
    const all = () =>
      Array.from({ length: 200 }, (_, id) => ({ id, url: "secret", at: new Date(id), f: () => id }));
    host.expose("list", opened({ all, narrow: all, count: (items) => items.length }));
  });
  await rules([
    { path: "list.**", allow: ALL },
    { path: "list.narrow", allow: ["call"], omit: ["url"] },
  ]);
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    const { all, narrow, count } = remote.list;
    const [whole, narrowed] = [(await all())[199], (await narrow())[199]];
    return [
      [Object.keys(whole), whole.at.getTime(), await whole.f()],
      Object.keys(narrowed),
      await Promise.all([all()[150].id, all()[150].f(), count(all())]),
    ];
  });
  expect(seen).toEqual([
    [["id", "url", "at", "f"], 199, 199],
    ["id", "at", "f"],
    [150, 150, 200],
  ]);
});
