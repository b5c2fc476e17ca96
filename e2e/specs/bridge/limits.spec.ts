import { expect, test } from "./support/index.js";

const over = (name) => ({ code: "LIMIT", message: expect.stringContaining(`"${name}" limit`) });

test("bytes, depth, path length and batch length: at the limit and past it", async ({ visitNewHost }) => {
  const tab = await visitNewHost(
    { limits: { bytes: 5000, depth: 8, pathLength: 6, batchLength: 4 } },
    { raw: true },
  );
  const seen = await tab.evaluate(async () => {
    const nested = (depth) => (depth ? { in: nested(depth - 1) } : 0);
    const fault = async () => {
      const [, , error] = await raw.next(([type]) => type === "fault");
      return { code: error[4].code, message: error[3] };
    };
    const ofSize = (id, size) => JSON.stringify([["call", id, 0, ["life", "boot"], [[""]]]]).padEnd(size);
    const ofLength = (first, length) =>
      Array.from({ length }, (_, index) => ["has", first + index, 0, ["life"]]);
    raw.post(ofSize(100, 5000));
    raw.post(ofSize(101, 5001));
    const bytes = [typeof (await raw.answer(100)), await fault()];
    raw.post([ofSize(102, 1001), { 1: new Uint8Array(4000) }]);
    bytes.push(await fault());
    raw.send(...ofLength(200, 4));
    raw.send(...ofLength(300, 5));
    return {
      bytes,
      batch: [await raw.answer(203), await raw.answer(300), await fault()],
      depth: [
        typeof (await raw.ask("call", 0, ["life", "boot"], [nested(7)])),
        await raw.ask("call", 0, ["life", "boot"], [nested(8)]),
      ],
      path: [await raw.ask("has", 0, Array(6).fill("life")), await raw.ask("has", 0, Array(7).fill("life"))],
    };
  });
  expect(seen).toEqual({
    bytes: ["string", over("bytes"), over("bytes")],
    batch: [true, over("batchLength"), over("batchLength")],
    depth: ["string", over("depth")],
    path: [false, over("pathLength")],
  });
});

test("handles, callbacks and calls in flight: at the limit and past it, while another page works", async ({
  visitNewHost,
}) => {
  const tab = await visitNewHost({ limits: { handles: 3, callbacks: 3, inFlight: 3 } }, { raw: true });
  const seen = await tab.evaluate(async () => {
    const four = (ask) => Promise.all([1, 2, 3, 4].map(ask));
    const handles = await four(() => raw.ask("call", 0, ["life", "make"], []));
    const callbacks = await four((id) =>
      raw.ask("call", 0, ["life", "onTick", "addListener"], [["callback", id]]),
    );
    raw.send(...[101, 102, 103, 104].map((id) => ["call", id, 0, ["life", "hang"], [[]]]));
    return {
      handles: handles.slice(2),
      callbacks: callbacks.slice(2),
      inFlight: await raw.answer(104),
      early: raw.inbox.some(([, id]) => id === 103),
    };
  });
  expect(seen).toEqual({
    handles: [["handle", 3], over("handles")],
    callbacks: [["undefined"], over("callbacks")],
    inFlight: over("inFlight"),
    early: false,
  });
  const other = await visitNewHost({}, { raw: true });
  expect(await other.evaluate(() => raw.ask("call", 0, ["life", "make"], []))).toEqual(["handle", 1]);
});

test("a chain of calls cannot outgrow the path length", async ({ visitNewHost, background }) => {
  const tab = await visitNewHost({ limits: { pathLength: 6 } });
  await background.evaluate((name) => {
    const node = () => opened({ next: node });
    hosts[name].expose("o", node());
  }, tab.hostName);
  expect(
    await tab.evaluate(async () => [
      await failure(remote.o.next().next().next()),
      await failure(remote.o.next().next().next().next()),
    ]),
  ).toEqual(["no failure", expect.objectContaining(over("pathLength"))]);
});

test("connections are limited for each origin", { tag: "@host" }, async ({ visitNewHost }) => {
  const options = { limits: { connections: 2 } };
  const tab = await visitNewHost(options, { connect: false });
  const seen = await tab.evaluate(async () => {
    const [first] = [await connect({ name: hostName }), await connect({ name: hostName })];
    globalThis.first = first;
    return failure(connect({ name: hostName }));
  });
  expect(seen).toMatchObject(over("connections"));
  await visitNewHost(options, { page: { host: "b.localhost" } });
  await tab.evaluate(() => first.close());
  await expect.poll(() => tab.evaluate(() => codeOf(connect({ name: hostName })))).toBe("no failure");
});

test("the rate is limited for each origin", { tag: "@host" }, async ({ visitNewHost }) => {
  const options = { limits: { rate: 100 } };
  const tab = await visitNewHost(options, { raw: true });
  const other = await visitNewHost(options, { raw: true, page: { host: "b.localhost" } });
  const burst = async (length) => {
    raw.send(...Array.from({ length }, (_, index) => ["has", index + 1, 0, ["life"]]));
    return [await raw.answer(100), await raw.answer(length - 1)];
  };
  expect(await tab.evaluate(burst, 102)).toEqual([true, over("rate")]);
  expect(await other.evaluate(burst, 100)).toEqual([true, true]);
});

test("a small message cannot make the host do large work", async ({ rules, visitRaw }) => {
  await rules([
    { path: "life.echo", allow: ["call"], args: [{ type: "string", pattern: "^(a+)+$" }] },
    { path: "chrome.storage.session.set", allow: ["call"] },
  ]);
  const tab = await visitRaw();
  const seen = await tab.evaluate(() => {
    const store = (value) => raw.ask("call", 0, ["chrome", "storage", "session", "set"], [{ value }]);
    // Each level holds the one below it twice. Objects are numbered from the list of arguments, which is 0.
    const doubling = (level) => (level < 60 ? [[doubling(level + 1), ["ref", level + 1]]] : [[]]);
    const clique = (index) => [
      [
        ...(index < 30 ? [clique(index + 1)] : []),
        ...Array.from({ length: 28 }, (_, other) => ["ref", other + 2]).filter(
          ([, other]) => index === 30 || other !== index,
        ),
      ],
    ];
    const longText = [[{ text: "x".repeat(50_000) }, ...Array.from({ length: 2000 }, () => ["ref", 3])]];
    return Promise.all([
      store(["sparse", 2 ** 32 - 1, {}]),
      store(doubling(2)),
      store(clique(2)),
      store(longText),
      raw.ask("call", 0, ["life", "echo"], [`${"a".repeat(5000)}!`]),
    ]);
  });
  expect(seen).toEqual([...Array(4).fill(over("expansion")), expect.objectContaining({ code: "DENIED" })]);
});

test("the SDK refuses what is too large itself, and the rest of the batch runs", async ({ visitNewHost }) => {
  const tab = await visitNewHost({ limits: { bytes: 5000, depth: 8 } });
  const seen = await tab.evaluate(() => {
    const { echo } = remote.life;
    const calls = [
      echo("x".repeat(3000)),
      echo("x".repeat(6000)),
      echo("x".repeat(3000)),
      echo([[[[[[[[[]]]]]]]]]),
      echo(new Uint8Array(6000)),
    ];
    return Promise.all(calls.map(codeOf));
  });
  expect(seen).toEqual(["no failure", "LIMIT", "no failure", "LIMIT", "LIMIT"]);
});

test("under a raised depth, a value crosses whole or fails with LIMIT, whichever stack ends", async ({
  visitNewHost,
}) => {
  const tab = await visitNewHost({ limits: { depth: 1_000_000 } });
  const seen = await tab.evaluate(async () => {
    const kinds = [
      [(inner) => ({ inner }), (outer) => outer.inner],
      [(inner) => [inner], (outer) => outer[0]],
      [(inner) => new Map([[1, inner]]), (outer) => outer.get(1)],
      [(cause) => new Error("wrapped", { cause }), (outer) => outer.cause],
    ];
    const outcomes = new Set();
    for (const [wrap, unwrap] of kinds) {
      for (let depth = 520; depth < 30_000; depth = Math.ceil(depth * 1.25)) {
        const isWhole = (value) => Array.from({ length: depth }).reduce(unwrap, value) === "core";
        const value = Array.from({ length: depth }).reduce(wrap, "core");
        outcomes.add(await remote.life.echo(value).then(isWhole, (error) => error.code ?? error.name));
      }
    }
    return [...outcomes];
  });
  expect(seen).toEqual([true, "LIMIT"]);
});

test("the SDK queues a burst of 100,000 calls, and they start in order", async ({ bg, visit }) => {
  await bg(() => {
    let count = 0;
    host.expose("o", opened({ next: async () => count++ }));
  });
  const tab = await visit();
  const wrong = await tab.evaluate(async () => {
    const results = await Promise.all(Array.from({ length: 100_000 }, () => remote.o.next()));
    return [results.length, results.filter((result, index) => result !== index).length];
  });
  expect(wrong).toEqual([100_000, 0]);
});

test("a slow pattern in a result counts against the rate", async ({ visitNewHost, background }) => {
  const tab = await visitNewHost({ limits: { rate: 10_000 } }, { raw: true });
  await background.evaluate(
    (name) => hosts[name].expose("life", opened({ slow: () => /\p{RGI_Emoji}/v })),
    tab.hostName,
  );
  const seen = await tab.evaluate(async () => {
    raw.send(...[101, 102].map((id) => ["call", id, 0, ["life", "slow"], [[]]]));
    return [(await raw.answer(101))[0], await raw.answer(102)];
  });
  expect(seen).toEqual(["regexp", over("rate")]);
});

test("what is slow to decode is paid for first, in any message", async ({ visitNewHost }) => {
  const tab = await visitNewHost({ limits: { rate: 100_000 } }, { raw: true });
  const seen = await tab.evaluate(async () => {
    const echo = (value) => raw.ask("call", 0, ["life", "echo"], [value]);
    const patterns = [
      await echo(["regexp", "\\p{L}", "u"]),
      await echo(["regexp", "\\p{RGI_Emoji}".repeat(40), "iv"]),
    ];
    const clique = (index) => [
      [
        ...(index < 20 ? [clique(index + 1)] : []),
        ...Array.from({ length: index }, (_, other) => ["ref", other]),
      ],
    ];
    const tangle = [[clique(1), ...Array.from({ length: 20 }, (_, other) => ["ref", 20 - other])]];
    raw.send(...Array.from({ length: 1000 }, () => ["return", 1, tangle]), ["has", 500, 0, ["life"]]);
    return [...patterns, await raw.answer(500)];
  });
  expect(seen).toEqual([["regexp", "\\p{L}", "u"], over("rate"), over("rate")]);
});
