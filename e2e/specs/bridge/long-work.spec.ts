import { ALL, expect, test } from "./support/index.js";

test("an AbortSignal fires with its reason, also when it was aborted before the call", async ({
  bg,
  visit,
}) => {
  await bg(() => {
    const wait = ({ signal }) =>
      signal.aborted
        ? `early ${signal.reason}`
        : new Promise((_, reject) => signal.addEventListener("abort", () => reject(signal.reason)));
    host.expose("o", opened({ wait }));
  });
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    const controller = new AbortController();
    const calls = [1, 2].map(() => codeOf(remote.o.wait({ signal: controller.signal })));
    await remote.life.boot();
    controller.abort(new RangeError("stop"));
    return [...(await Promise.all(calls)), await remote.o.wait({ signal: AbortSignal.abort("reason") })];
  });
  expect(seen).toEqual(["RangeError", "RangeError", "early reason"]);
});

test("when the page goes away, signals fire, callbacks reject and streams end", async ({ bg, visit }) => {
  await bg(() => {
    globalThis.log = [];
    const work = withCaller((caller, signal, callback) => {
      signal.addEventListener("abort", () => log.push("signal"));
      caller.signal.addEventListener("abort", () => log.push("caller"));
      callback().catch((error) => log.push(error.code));
      return idleStream(() => void log.push("cancelled"));
    });
    host.expose("o", opened({ work }));
  });
  const tab = await visit();
  await tab.evaluate(async () => {
    globalThis.controller = new AbortController();
    globalThis.stream = await remote.o.work(controller.signal, () => new Promise(() => {}));
  });
  await tab.close();
  await expect.poll(() => bg(() => log.toSorted())).toEqual(["DEAD_OBJECT", "caller", "cancelled", "signal"]);
});

test("a call can time out, and one that is still queued then never runs", async ({ visit, visitNewHost }) => {
  const tab = await visit();
  const seen = await tab.evaluate(async () => [
    await codeOf(withTimeout(remote.life.hang(), 20)),
    await withTimeout(remote.life.echo(1), 60_000),
  ]);
  expect(seen).toEqual(["TIMEOUT", 1]);

  const narrow = await visitNewHost({ limits: { inFlight: 1 } }, { connect: false });
  const queued = await narrow.evaluate(async () => {
    const { remote } = await connect({ name: hostName, callTimeout: 20 });
    traffic.batches.length = 0;
    return [
      await Promise.all([remote.life.hang(), remote.life.echo(1)].map(codeOf)),
      traffic.batches.join().includes("echo"),
    ];
  });
  expect(queued).toEqual([["TIMEOUT", "TIMEOUT"], false]);
});

for (const kind of ["iterator", "ReadableStream"]) {
  /** Defines `produce(log, count)`, which gives `count` numbers and then, for a negative count, fails. */
  const defineProducer = (kind) => {
    globalThis.produce = (log, count) => {
      async function* numbers() {
        try {
          for (let n = 0; n < Math.abs(count); n++) yield (log.push(n), n);
          if (count < 0) throw new RangeError("dry");
        } finally {
          log.push("clean-up");
        }
      }
      const iterator = numbers();
      if (kind === "iterator") return iterator;
      const pull = (controller) =>
        iterator.next().then(({ done, value }) => (done ? controller.close() : controller.enqueue(value)));
      return new ReadableStream({ pull, cancel: () => iterator.return() }, { highWaterMark: 0 });
    };
    globalThis.consume = async (source, most) => {
      const items = [source instanceof ReadableStream];
      try {
        for await (const item of source) if (items.push(item) > most) break;
      } catch (error) {
        items.push(error.name);
      }
      return items;
    };
  };
  const isStream = kind === "ReadableStream";
  const expected = [
    [
      [isStream, 0, 1, 2],
      [0, 1, 2, "clean-up"],
    ],
    [
      [isStream, 0, 1],
      [0, 1, "clean-up"],
    ],
    [
      [isStream, 0, "RangeError"],
      [0, "clean-up"],
    ],
  ];

  test(`a ${kind} crosses each way, at the consumer's pace, and break cleans up`, async ({
    bg,
    visit,
    browserName,
    way,
  }) => {
    test.skip(
      isStream && browserName === "firefox" && ["content", "tab"].includes(way),
      "Such a script cannot make one: see specs/parts",
    );
    await bg(defineProducer, kind);
    await bg(() => {
      let log;
      host.expose("o", opened({ produce: (count) => produce((log = []), count), log: () => log, consume }));
    });
    const tab = await visit();
    await tab.evaluate(defineProducer, kind);
    const seen = await tab.evaluate(async () => {
      const rows = { toPage: [], fromPage: [] };
      for (const [count, most] of [
        [3, 9],
        [1000, 2],
        [-1, 9],
      ]) {
        rows.toPage.push([await consume(await remote.o.produce(count), most), await remote.o.log()]);
        const log = [];
        rows.fromPage.push([await remote.o.consume(produce(log, count), most), log]);
      }
      return rows;
    });
    expect(seen).toEqual({ toPage: expected, fromPage: expected });
    expect(await bg(() => host.stats())).toMatchObject({ handles: 0, callbacks: 0, pending: 0 });
  });
}

test("undefined is a callback's result, and an item of a stream like any other", async ({ bg, visit }) => {
  await bg(() =>
    host.expose(
      "o",
      opened({ drain: async (items, callback) => [await Array.fromAsync(items), await callback()] }),
    ),
  );
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    async function* items() {
      yield* [undefined, 1];
    }
    return await remote.o.drain(items(), () => {});
  });
  expect(seen).toEqual([[undefined, 1], undefined]);
});

for (const how of ["setPolicy", "revoke"]) {
  test(`${how} stops live handles, listeners, callbacks, calls and streams at once`, async ({
    bg,
    rules,
    visit,
  }) => {
    await bg(() => {
      globalThis.log = [];
      const feed = () => idleStream(() => void log.push("cancelled"));
      const o = {
        onChange: makeEvent(),
        feed,
        open: () => opened({ read: () => 1 }),
        hang: life.hang.bind(),
        watch: (callback) => void (globalThis.held = callback),
      };
      host.expose("o", (globalThis.o = opened(o)));
    });
    const tab = await visit();
    await tab.evaluate(async () => {
      globalThis.heard = [];
      await remote.o.onChange.addListener(() => void heard.push("listener"));
      await remote.life.onTick.addListener(() => void heard.push("other"));
      await remote.o.watch(() => void heard.push("callback"));
      globalThis.note = await remote.o.open();
      globalThis.waiting = [(await remote.o.feed()).getReader().read(), remote.o.hang()].map(codeOf);
      await remote.life.boot();
      await remote.life.boot();
    });
    // The rule on what `open` yields stays, but the call that gave the handle is no longer allowed.
    if (how === "setPolicy")
      await rules([
        { path: "life.**", allow: ALL },
        { path: "o.open().**", allow: ALL },
      ]);
    else await bg(() => host.revoke(o));
    const after = await bg(async () => [
      o.onChange.listeners.length,
      await held().catch((error) => error.code),
      log,
      life.tick(),
    ]);
    expect(after).toEqual([0, "DEAD_OBJECT", ["cancelled"], undefined]);
    const code = how === "revoke" ? "DEAD_OBJECT" : "DENIED";
    const seen = await tab.evaluate(async () => [
      await Promise.all([...waiting, codeOf(note.read())]),
      heard,
      events,
    ]);
    expect(seen).toEqual([[code, code, code], ["other"], [`error ${code}`]]);
  });
}

test("a new omit applies to a live listener", async ({ bg, rules, visit }) => {
  const tab = await visit();
  await tab.evaluate(
    async () => await remote.life.onTick.addListener((payload) => void (globalThis.heard = payload)),
  );
  await rules([{ path: "life.**", allow: ALL, omit: ["url"] }]);
  await bg(() => life.tick({ id: 1, url: "secret" }));
  await expect.poll(() => tab.evaluate(() => globalThis.heard)).toEqual({ id: 1 });
});

test("a new schema stops the streams and callbacks whose arguments it refuses", async ({
  bg,
  rules,
  visit,
}) => {
  await bg(() => {
    globalThis.held = {};
    host.expose(
      "o",
      opened({
        async *feed() {
          for (;;) yield 1;
        },
        watch: (topic, callback) => void (held[topic] = callback),
      }),
    );
  });
  const tab = await visit();
  await tab.evaluate(async () => {
    globalThis.feeds = await Promise.all(
      ["news", "mail"].map((topic) => (remote.o.watch(topic, () => topic), remote.o.feed(topic))),
    );
  });
  await rules([{ path: "o.*", allow: ["call"], args: [{ const: "news" }, true] }]);
  expect(await tab.evaluate(() => Promise.all(feeds.map((feed) => codeOf(feed.next()))))).toEqual([
    "no failure",
    "DEAD_OBJECT",
  ]);
  expect(await bg(() => Promise.all([held.news(), held.mail().catch((error) => error.code)]))).toEqual([
    "news",
    "DEAD_OBJECT",
  ]);
});

test("a stream in a property is left alone by a page that never reads it", async ({ bg, visit }) => {
  await bg(() => host.expose("o", (globalThis.o = opened({ feed: new ReadableStream() }))));
  const tab = await visit();
  await tab.evaluate(async () => void (await remote.o.feed, bridge.close()));
  await expect.poll(() => bg(() => host.stats().connections)).toBe(0);
  expect(await bg(() => o.feed.locked)).toBe(false);
});
