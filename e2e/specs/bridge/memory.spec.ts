import { expect, test } from "./support/index.js";

test("dropped handles are released by garbage collection, but not while a call uses one", async ({
  bg,
  visit,
}) => {
  await bg(() =>
    host.expose(
      "o",
      opened({ slow: () => opened({ wait: () => new Promise((resolve) => (globalThis.finish = resolve)) }) }),
    ),
  );
  const tab = await visit();
  await tab.evaluate(async () => {
    await Promise.all(Array.from({ length: 200 }, (_, index) => remote.life.make(index)));
    globalThis.kept = (await remote.life.make("kept")).label;
    globalThis.pending = (await remote.o.slow()).wait().then((value) => value);
  });
  const handles = async () => (await tab.collectGarbage(), bg(() => host.stats().handles));
  await expect.poll(handles).toBe(2);
  await bg(() => finish("done"));
  expect(await tab.evaluate(async () => [await pending, await kept])).toEqual(["done", "kept"]);
  await expect.poll(handles).toBe(1);
});

test("dropped callbacks and signals are released by garbage collection, on both sides", async ({
  bg,
  background,
  visit,
}) => {
  await bg(() => host.expose("o", opened({ ignore() {} })));
  const tab = await visit();
  await tab.evaluate(async () => {
    globalThis.watched = [];
    globalThis.heard = [];
    await remote.life.onTick.addListener((value) => void heard.push(value));
    const pass = (value) => (watched.push(new WeakRef(value)), remote.o.ignore(value));
    await Promise.all(
      Array.from({ length: 100 }, (_, index) => pass(index % 2 ? () => index : new AbortController().signal)),
    );
  });
  await expect
    .poll(async () => {
      await Promise.all([background.collectGarbage(), tab.collectGarbage()]);
      return [
        await bg(() => host.stats().callbacks),
        await tab.evaluate(() => watched.filter((ref) => ref.deref()).length),
      ];
    })
    .toEqual([1, 0]);
  expect(await tab.evaluate(async () => (await remote.life.tick("alive"), heard))).toEqual(["alive"]);
});

test("release and `using` free at once, after the calls that are under way", async ({ bg, visit }) => {
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    const [first, second] = await Promise.all([remote.life.make("first"), remote.life.make("second")]);
    const listener = () => {};
    await remote.life.onTick.addListener(listener);
    const underWay = remote.life.echo([remote.life.echo(1), first]).then(([, again]) => again);
    release(first);
    release(listener);
    // What `using` calls at the end of its block.
    second[Symbol.dispose]();
    const again = await underWay;
    const result = [again === first, await again.label, await codeOf(second.label)];
    release(again);
    await remote.life.boot();
    return result;
  });
  expect(seen).toEqual([false, "first", "DEAD_OBJECT"]);
  expect(await bg(() => [host.stats(), life.onTick.listeners.length])).toEqual([
    { connections: 1, handles: 0, callbacks: 0, pending: 0 },
    0,
  ]);
});

test("close settles every call and frees the connection", { tag: "@host" }, async ({ bg, visit }) => {
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    const settings = await remote.life.settings;
    await remote.chrome.tabs.onCreated.addListener(() => {});
    const pending = codeOf(remote.life.hang());
    bridge.close();
    return [await pending, await codeOf(settings.theme), await codeOf(remote.life.boot()), events];
  });
  expect(seen).toEqual(["OUTCOME_UNKNOWN", "DEAD_OBJECT", "DEAD_OBJECT", ["disconnect DEAD_OBJECT"]]);
  await expect.poll(() => bg(() => [host.stats().connections, realListeners.size])).toEqual([0, 0]);
});

test("the page lets go of a callback whose call was refused", async ({ background, bg, visit }) => {
  await bg(() => host.expose("o", (globalThis.o = opened({ gone: opened({ run() {} }) }))));
  const tab = await visit();
  await tab.evaluate(async () => void (globalThis.gone = await remote.o.gone));
  await bg(() => host.revoke(o.gone));
  await tab.evaluate(async () => {
    globalThis.watched = [];
    const fresh = (callback = () => {}) => (watched.push(new WeakRef(callback)), callback);
    await Promise.all(
      [
        remote.life.echo(gone, fresh()),
        gone.run(fresh()),
        remote.life.boot().length(fresh()),
        remote.nothing(fresh()),
      ].map(failure),
    );
  });
  const alive = async () => (
    await background.collectGarbage(),
    await tab.collectGarbage(),
    tab.evaluate(() => watched.map((ref) => !!ref.deref()))
  );
  await expect.poll(alive).toEqual(Array(4).fill(false));
});

test(
  "a cached page stays cached while its dropped handles and signals are collected",
  { tag: "@site" },
  async ({ bg, visit, pageUrl }) => {
    await bg(() => host.expose("o", opened({ ignore() {}, dropped: opened({}), kept: opened({}) })));
    const tab = await visit();
    await tab.evaluate(async () => {
      globalThis.kept = await remote.o.kept;
      await remote.o.ignore(new AbortController().signal, await remote.o.dropped);
    });
    // The next page is of the same site, so it shares the cached one's heap.
    await tab.goto(pageUrl());
    await tab.collectGarbage();
    await tab.back();
    expect(await tab.evaluate(async () => globalThis.kept && kept === (await remote.o.kept))).toBe(true);

    // Collection goes on after the return, for what was there before it too.
    const handles = async () => (await tab.collectGarbage(), bg(() => host.stats().handles));
    await expect.poll(handles).toBe(1);
    await tab.evaluate(() => void delete globalThis.kept);
    await expect.poll(handles).toBe(0);
  },
);
