import { expect, test } from "./support/index.js";

test("copies are exact, both ways", async ({ bg, visit }) => {
  await bg(() => {
    const classes = (values) => values.map((value) => Object.prototype.toString.call(value).slice(8, -1));
    host.expose("o", opened({ classes }));
  });
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    const simple = [undefined, null, NaN, -0, -Infinity, -(2n ** 70n), "\ud800 \0", new Date(7), /a\/b/giu];
    simple.push(new Map([[{ key: 1 }, new Set([1, "1"])]]), { tag: ["ref", 0], missing: undefined });
    const cycle = { shared: [] };
    Object.assign(cycle, { self: cycle, again: cycle.shared });
    const holes = Object.assign([], { 2: "two", length: 5 });
    const bytes = Uint8Array.from({ length: 70_000 }, (_, index) => index * 7);
    const special = [bytes.buffer, new Int16Array([1, -2, 3]).subarray(1), new DataView(bytes.buffer, 1, 2)];
    special.push(
      new Blob(["blob"], { type: "text/x" }),
      new File([bytes], "f.bin", { lastModified: 9 }),
      new URL("http://x/?y"),
    );
    const back = await remote.life.echo({
      simple,
      cycle,
      holes,
      special,
      odd: JSON.parse('{"__proto__":{"x":1}}'),
    });
    const [buffer, shorts, view, blob, file, url] = back.special;
    const sameBytes = (other) => new Uint8Array(other).join() === bytes.join();
    return {
      simple: back.simple,
      cycle: [back.cycle.self === back.cycle, back.cycle.again === back.cycle.shared],
      holes: [back.holes.length, Object.keys(back.holes)],
      odd: [Object.keys(back.odd), back.odd.x],
      bytes: [
        sameBytes(buffer),
        shorts instanceof Int16Array && [...shorts],
        view.getUint8(1),
        view.buffer.byteLength,
      ],
      files: [
        await blob.text(),
        blob.type,
        file.name,
        file.lastModified,
        sameBytes(await file.arrayBuffer()),
        url.search,
      ],
      there: await remote.o.classes(special),
    };
  });
  expect(seen).toEqual({
    simple: [
      ...[undefined, null, NaN, -0, -Infinity, -(2n ** 70n), "\ud800 \0", new Date(7), /a\/b/giu].values(),
      new Map([[{ key: 1 }, new Set([1, "1"])]]),
      { tag: ["ref", 0], missing: undefined },
    ],
    cycle: [true, true],
    holes: [5, ["2"]],
    odd: [["__proto__"], undefined],
    bytes: [true, [-2, 3], 14, 2],
    files: ["blob", "text/x", "f.bin", 9, true, "?y"],
    there: ["ArrayBuffer", "Int16Array", "DataView", "Blob", "File", "URL"],
  });
});

test("an argument is copied at the call, and a Blob keeps its place in line", async ({ bg, visit }) => {
  await bg(() =>
    host.expose("o", opened({ add: (value) => (globalThis.order ??= []).push(value.size ?? value[0]) })),
  );
  const tab = await visit();
  await tab.evaluate(async () => {
    const [list, bytes] = [[1], new Uint8Array(9000).fill(2)];
    const calls = [remote.o.add(list), remote.o.add(bytes), remote.o.add(new Blob(["abc"]))];
    list[0] = bytes[0] = 0;
    await Promise.resolve();
    await Promise.all([...calls, remote.o.add([4])]);
  });
  expect(await bg(() => order)).toEqual([1, 2, 3, 4]);
});

test("a page's class instance and another realm's values arrive as data", async ({ visit }) => {
  const tab = await visit({ html: "<body>" });
  const seen = await tab.evaluate(async () => {
    document.body.append(document.createElement("iframe"));
    class Point {
      x = 1;
      get y() {
        return 2;
      }
    }
    const other = frames[0];
    return await remote.life.echo([
      new Point(),
      (other.wrappedJSObject ?? other).JSON.parse('{"a":[1]}'),
      new other.Date(3),
      new other.Set().add(4),
    ]);
  });
  expect(seen).toEqual([{ x: 1 }, { a: [1] }, new Date(3), new Set([4])]);
});

test("what cannot cross fails with the path to it, and leaves nothing behind", async ({ bg, visit }) => {
  await bg(() =>
    host.expose("o", opened({ bad: () => ({ first: opened({}), list: [{ late: Promise.resolve() }] }) })),
  );
  const tab = await visit();
  const seen = await tab.evaluate(() =>
    Promise.all(
      [
        remote.life.echo({ a: [Symbol()] }),
        remote.life.echo(1, { node: document.head }),
        remote.o.bad(),
        remote.life.echo({ then() {} }),
      ].map(failure),
    ),
  );
  expect(seen.map(({ code, message }) => `${code} ${message}`)).toEqual([
    "NOT_CLONEABLE The symbol at arguments.0.a.0 cannot cross the bridge",
    "NOT_CLONEABLE The HTMLHeadElement at arguments.1.node cannot cross the bridge",
    "NOT_CLONEABLE The Promise at result.list.0.late cannot cross the bridge",
    "NOT_CLONEABLE An object with a `then` method cannot cross the bridge: await it first",
  ]);
  expect(await bg(() => host.stats().handles)).toBe(0);
});

test("errors cross with their fields and never their stack", async ({ bg, visit, hostFrames }) => {
  await bg(() => {
    class Socket {}
    const fields = { code: 42, detail: { id: 1 }, retry() {}, socket: new Socket() };
    const fail = async () => {
      const error = Object.assign(new RangeError("outer", { cause: new TypeError("inner") }), fields);
      throw Object.defineProperty(error, "stack", { value: error.stack, enumerable: true });
    };
    const raise = (value) => {
      throw value;
    };
    const probe = (callback) =>
      callback().catch((e) => [e instanceof SyntaxError, e.message, e.code, e.stack.includes("localhost")]);
    host.expose("o", opened({ fail, raise, probe }));
  });
  const tab = await visit();
  const seen = await tab.evaluate(async (hostFrames) => {
    const error = await remote.o.fail().catch((caught) => caught);
    const named = Object.assign(new Error("m"), { name: "Custom" });
    const thrown = await Promise.all(
      [7, named, new DOMException("m", "AbortError")].map((value) => remote.o.raise(value).catch((e) => e)),
    );
    return {
      error: [
        error instanceof RangeError,
        error.message,
        { ...error },
        error.cause instanceof TypeError,
        error.cause.message,
      ],
      stacks: hostFrames.test(error.stack + error.cause.stack),
      thrown: [thrown[0], thrown[1].name, thrown[2] instanceof DOMException && thrown[2].name],
      fromPage: await remote.o.probe(() =>
        Promise.reject(Object.assign(new SyntaxError("page"), { code: "P" })),
      ),
    };
  }, hostFrames);
  expect(seen).toEqual({
    error: [true, "outer", { code: 42, detail: { id: 1 } }, true, "inner"],
    stacks: false,
    thrown: [7, "Custom", "AbortError"],
    fromPage: [true, "page", "P", false],
  });
});

test("callbacks nest, return values and keep their identity", async ({ bg, visit }) => {
  await bg(() => {
    const run = async ({ hooks }) => await hooks[0](2, (n) => n * 10);
    const chain = async (make) => (await make())("inner");
    host.expose("o", opened({ run, chain, same: (a, b) => a === b }));
  });
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    const f = () => {};
    return [
      await remote.o.run({ hooks: [async (n, times) => (await times(n)) + 1] }),
      await remote.o.chain(() => (word) => `${word}!`),
      await remote.o.same(f, f),
      await remote.o.same(f, () => {}),
      (await remote.life.echo(f)) === f,
    ];
  });
  expect(seen).toEqual([21, "inner!", true, false, true]);
});

test("addListener, hasListener and removeListener work, and a listener's error is reported", async ({
  visit,
}) => {
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    const { onTick, tick } = remote.life;
    const heard = [];
    const listener = (value) => {
      heard.push(value);
      if (value === 2) throw new Error("oops");
    };
    const states = [await onTick.hasListener(listener)];
    await onTick.addListener(listener);
    states.push(await onTick.hasListener(listener));
    await Promise.all([tick(1), tick(2), tick(3)]);
    await onTick.removeListener(listener);
    await tick(4);
    return [heard, [...states, await onTick.hasListener(listener)], events];
  });
  expect(seen).toEqual([[1, 2, 3], [false, true, false], ["error oops"]]);
});

test(
  "a method learns its caller, across await and among concurrent calls",
  { tag: "@site" },
  async ({ bg, visit, server }) => {
    await bg(() => {
      const both = Promise.withResolvers();
      let arrived = 0;
      const who = withCaller(async function (caller, word) {
        if (++arrived === 2) both.resolve();
        await both.promise;
        return [
          word,
          this.id,
          caller.origin,
          caller.frameId,
          new URL((await api.tabs.get(caller.tabId)).url).origin,
        ];
      });
      host.expose("o", opened({ id: "o", who }));
    });
    const tabs = [await visit(), await visit({ host: "b.localhost" })];
    for (const tab of tabs)
      await tab.evaluate(() => void (globalThis.answer = remote.o.who(location.hostname)));
    for (const [index, name] of ["a.localhost", "b.localhost"].entries()) {
      expect(await tabs[index].evaluate(async () => await answer)).toEqual([
        name,
        "o",
        server.origin(name),
        0,
        server.origin(name),
      ]);
    }
  },
);

test("a value of 128 MiB crosses both ways", async ({ visit, browserName, lane, way }) => {
  test.skip(
    (way !== "page" || (browserName === "chromium" && !lane)) && !process.env.COWBRIDGE_LONG,
    "Slow on Chromium's relay, and in every way: set COWBRIDGE_LONG=1",
  );
  test.setTimeout(240_000);
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    const words = new Uint32Array(32 * 2 ** 20);
    for (let index = 0; index < words.length; index++) words[index] = index;
    const back = await remote.life.echo(words);
    let wrong = 0;
    for (let index = 0; index < words.length; index++) if (back[index] !== index) wrong++;
    return [back.length, wrong];
  });
  expect(seen).toEqual([32 * 2 ** 20, 0]);
});

test("long text crosses whole, wherever a chunk ends", async ({ visit }) => {
  test.setTimeout(240_000);
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    // One of the two puts the end of a chunk inside a surrogate pair.
    const texts = ["", "x"].map((shift) => shift + "😀".repeat(3_500_000));
    return Promise.all(texts.map(async (text) => (await remote.life.echo(text)) === text));
  });
  expect(seen).toEqual([true, true]);
});

test("text that escaping makes too long for a port crosses whole", async ({ visit }) => {
  test.skip(!process.env.COWBRIDGE_LONG, "Slow: set COWBRIDGE_LONG=1");
  test.setTimeout(240_000);
  const tab = await visit();
  const isWhole = await tab.evaluate(async () => {
    // Quotes double in size in a batch, and again in a JSON port.
    const text = '"'.repeat(18 * 2 ** 20);
    return (await remote.life.echo(text)) === text;
  });
  expect(isWhole).toBe(true);
});

test("a function inside a copy keeps its `this`, and an event inside one is still an event", async ({
  bg,
  visit,
}) => {
  await bg(() => {
    const free = () => {};
    const onTick = { addListener: life.onTick.addListener, removeListener: life.onTick.removeListener };
    host.expose(
      "o",
      opened({
        open: () => ({
          n: 1,
          read() {
            return this.n;
          },
          free,
          onTick,
        }),
      }),
    );
  });
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    const [first, second] = await Promise.all([remote.o.open(), remote.o.open()]);
    await first.onTick.addListener(() => {});
    return [await first.read(), first.free === second.free];
  });
  expect([seen, await bg(() => life.onTick.listeners.length)]).toEqual([[1, true], 1]);
});
