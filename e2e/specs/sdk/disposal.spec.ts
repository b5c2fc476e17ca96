import { expect, test } from "../bridge/support/index.js";

let tab;
test.beforeEach(async ({ bg, visit }) => {
  await bg(() => {
    const note = opened({ title: "kept", self: () => note });
    globalThis.ended = [];
    const feed = () => new ReadableStream({ cancel: () => void ended.push("feed") });
    host.expose("o", opened({ open: () => note, both: () => ({ notes: [opened({})], feed: feed() }) }));
  });
  tab = await visit();
});

const handles = async (bg) => {
  // A release is sent after the answer that allows it.
  await tab.evaluate(async () => await remote.life.boot(await remote.life.boot()));
  return bg(() => host.stats().handles);
};

test("`using` frees a handle with its last holder, and `release` at once", async ({ bg }) => {
  // As text, since the test runner would rewrite `using`.
  const run = (body) => tab.evaluate((body) => (async () => {}).constructor(body)(), body);
  const jobs = (source) => `
    const shared = remote.o.open.bind();
    const once = ${source === "once" && "remote.o.open()"};
    const job = async (turns) => {
      using note = await (once || shared());
      for (; turns > 0; turns--) await note.self();
      return await note.title;
    };
    return Promise.all([job(0), job(2)]);`;
  for (const source of ["each", "once"]) {
    expect([await run(jobs(source)), await handles(bg)]).toEqual([["kept", "kept"], 0]);
  }

  const outlived = await run(`
    const held = await remote.o.open();
    { using note = await remote.o.open(); }
    const title = await held.title;
    using last = await remote.o.open();
    release(held);
    return [title, await codeOf(last.title)];`);
  expect([outlived, await handles(bg)]).toEqual([["kept", "DEAD_OBJECT"], 0]);

  expect(await run(`using note = remote.o.open(); return await note.title`)).toBe("kept");
  expect(await handles(bg)).toBe(0);
});

test("releasing an unawaited result frees all that it holds, after the calls on it", async ({
  bg,
  hostName,
}) => {
  const seen = await tab.evaluate(async (name) => {
    const outcomes = [];
    // Kept, so that garbage collection cannot do the work.
    globalThis.kept = [];
    for (const { o, life } of [remote, createClient({ name }).remote]) {
      const [early, late, both] = [o.open(), life.make("late"), o.both()];
      release(both);
      await Promise.resolve();
      const underWay = early.title.then((title) => title);
      release(early);
      outcomes.push(await underWay, await late.label);
      release(late);
      outcomes.push(
        await codeOf(early.title),
        await codeOf(life.echo(late)),
        await codeOf((await late).label),
      );
      kept.push(early, late, both);
      await life.boot();
    }
    return outcomes;
  }, hostName);
  const each = ["kept", "late", "DEAD_OBJECT", "DEAD_OBJECT", "DEAD_OBJECT"];
  expect([seen, await handles(bg), await bg(() => ended)]).toEqual([[...each, ...each], 0, ["feed", "feed"]]);
});
