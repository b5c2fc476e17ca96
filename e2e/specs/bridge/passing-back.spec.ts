// A page passes a wrapper back, to have it stored, returned or used as `this` under better rules.
import { ALL, B, expect, test } from "./support/index.js";

test("a path that the page made adds no rights, in any of its tabs", async ({ bg, rules, visit }) => {
  await bg(() => {
    const vault = opened({ label: "vault", key: "s3cret", inner: opened({ key: "s3cret" }) });
    const peek = () => opened({ key: "s3cret" });
    const notes = {
      slot: null,
      other: null,
      echo: (value) => value,
      self() {
        return this;
      },
    };
    host.expose("o", opened({ vault, peek, notes: opened(notes) }));
  });
  await rules([
    { path: "o.notes.**", allow: ALL },
    { path: "o.vault.label", allow: ["get"] },
    { path: "o.vault.self", allow: ["call"] },
    { path: "o.peek", allow: ["call"] },
  ]);
  const [first, second] = [await visit(), await visit()];
  const seen = await first.evaluate(async () => {
    const { notes } = remote.o;
    const [vault, peek] = await Promise.all([remote.o.vault, remote.o.peek]);
    await Promise.all([set(notes, "slot", vault), set(notes, "other", peek)]);
    const ways = [
      notes.slot,
      notes.echo(vault),
      await notes.echo({ vault }).vault,
      notes.self.call(vault),
      vault,
    ];
    const reads = await Promise.all(ways.map((way) => Promise.all([way.label, way.key, way.inner.key])));
    bridge.close();
    return reads;
  });
  expect(seen).toEqual(Array.from({ length: 5 }, () => ["vault", undefined, undefined]));
  const elsewhere = await second.evaluate(async () => [
    await remote.o.notes.slot.key,
    await remote.o.notes.other().key,
  ]);
  expect(elsewhere).toEqual([undefined, undefined]);
});

test("no part of chrome.* can be passed back", { tag: "@host" }, async ({ bg, rules, visit }) => {
  await bg(() =>
    host.expose(
      "o",
      opened({
        slot: null,
        self() {
          return this;
        },
        ask: (callback) => callback(),
      }),
    ),
  );
  await rules([
    { path: "o.**", allow: ALL },
    { path: "chrome.tabs.query", allow: ["call"] },
    { path: "chrome.self", allow: ["call"] },
  ]);
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    const [chrome, tabs, query] = await Promise.all([
      remote.chrome,
      remote.chrome.tabs,
      remote.chrome.tabs.query,
    ]);
    const tries = [chrome, tabs, query].flatMap((part) => [
      set(remote.o, "slot", part),
      remote.o.ask(() => part),
    ]);
    return Promise.all([...tries, remote.o.self.call(chrome), query.call(tabs, {})].map(codeOf));
  });
  expect(seen).toEqual([...Array(7).fill("DENIED"), "no failure"]);
});

test("a borrowed method is under the rules of its new `this` as well", async ({ bg, rules, visit }) => {
  await bg(() => {
    function dump() {
      return { id: this.id, key: "s3cret" };
    }
    host.expose(
      "o",
      opened(
        Object.fromEntries(["mine", "unruled", "denied", "omitted"].map((id) => [id, opened({ id, dump })])),
      ),
    );
  });
  await rules([
    { path: "o.mine.**", allow: ALL },
    { path: "o.unruled.id", allow: ["get"] },
    { path: "o.denied.**", allow: ALL },
    { path: "o.denied.dump", deny: ["call"] },
    { path: "o.omitted.dump", allow: ["call"], omit: ["key"] },
  ]);
  const tab = await visit();
  const seen = await tab.evaluate(() =>
    Promise.all(
      ["unruled", "denied", "omitted"].map((id) =>
        remote.o.mine.dump.call(remote.o[id]).catch((error) => error.code),
      ),
    ),
  );
  expect(seen).toEqual(["DENIED", "DENIED", { id: "omitted" }]);
});

test("an event's methods cannot be borrowed", { tag: "@host" }, async ({ bg, visit }) => {
  await bg(() => host.expose("o", opened({ other: makeEvent() })));
  const tab = await visit();
  expect(
    await tab.evaluate(() => codeOf(remote.chrome.tabs.onUpdated.addListener.call(remote.o.other, () => {}))),
  ).toBe("DENIED");
});

test(
  "one value that is both `this` and an argument is checked as an argument",
  { tag: "@host" },
  async ({ visitRaw }) => {
    const tab = await visitRaw();
    const answer = await tab.evaluate(async () => {
      const area = await raw.ask("get", 0, ["chrome", "storage", "session"]);
      return raw.ask(
        "apply",
        area[1],
        ["getKeys"],
        [
          ["need", 0],
          ["need", 0],
        ],
        area,
      );
    });
    expect(answer).toEqual({ code: "DENIED", message: 'Permission denied to access property "getKeys"' });
  },
);

test("a denied call changes nothing for another origin", { tag: "@host" }, async ({ bg, rules, visit }) => {
  await bg(() => {
    const config = { theme: "dark" };
    host.expose("o", opened({ config, read: () => config }));
  });
  await rules([
    { path: "o.config", allow: ["get"] },
    { origins: [B], path: "o.read", allow: ["call"] },
  ]);
  const [a, b] = [await visit(), await visit({ host: "b.localhost" })];
  expect(await a.evaluate(() => codeOf(remote.o.read(remote.o.config)))).toBe("DENIED");
  expect(await b.evaluate(async () => await remote.o.read())).toEqual({ theme: "dark" });
});
