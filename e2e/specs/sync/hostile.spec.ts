// The channel as a hostile page meets it: past the SDK, and with poisoned built-ins.
import fc from "fast-check";
import { expect, test } from "./support/index.js";

const exposeApi = () => {
  globalThis.calls = 0;
  const api = {
    shown: 1,
    secret: "s3cret",
    barred: () => calls++,
    run: (callback) => (calls++, callback("s3cret".length)),
    read: (value) => JSON.stringify([value.a, Object.keys(value)]),
    later: async () => ({ at: new Date(1), list: [1] }),
    fail() {
      throw new Error("failed");
    },
  };
  const map = { shown: "rw", barred: "r", run: "r", read: "r", later: "r", fail: "r" };
  content.expose("o", (globalThis.real = cow(api, map)));
};

const rules = [
  { path: "o.**", allow: ["get", "set", "call", "enumerate"] },
  { path: "o.barred", deny: ["call"] },
];

const attach = (tab, name = "sync") =>
  tab.evaluate(async (name) => void (globalThis.raw = await connectRaw(name)), name);

/** The code of the error in an answer, or the answer. */
const codeOf = (answer) => /^\["throw".*"code":"(\w+)"/.exec(answer)?.[1] ?? answer;

test("raw messages meet the same gate", async ({ visit }) => {
  const tab = await visit(exposeApi, { rules });
  await attach(tab);
  const answers = await tab.evaluate(() => {
    const [o, run, barred] = [raw.handle("o"), raw.handle("o", "run"), raw.handle("o", "barred")];
    return [
      ["get", o, "secret", 0],
      ["getOwnPropertyDescriptor", o, "secret", 0],
      ["get", o, "constructor", 0],
      ["set", o, "secret", 1],
      ["set", 0, "o", 1],
      ["defineProperty", o, "shown", { get: ["function", 1] }],
      ["apply", barred, 0, {}],
      ["construct", barred, {}, 0],
      ["apply", run, 0, { 0: ["handle", barred] }],
      ["apply", run, 0, { 0: ["handle", 0] }],
      ["apply", 0, 0, {}],
      ["get", 99, "shown", 0],
      ["get", "1", "shown", 0],
      ["apply", run, 0, { 0: ["handle", 99] }],
    ].map(raw.send);
  });
  expect(answers.map(codeOf)).toEqual([
    ...Array(3).fill('["return",["stand-in",0]]'),
    ...Array(8).fill("DENIED"),
    ...Array(3).fill("DEAD_OBJECT"),
  ]);
  expect(await tab.content.evaluate(() => [calls, real.secret])).toEqual([0, "s3cret"]);
});

test("a callback cannot answer with a function that the page may not call", async ({ visit }) => {
  const tab = await visit(
    () =>
      content.expose(
        "o",
        cow({ barred: () => "ran", run: (callback) => callback()() }, { barred: "r", run: "r" }),
      ),
    { rules },
  );
  expect(await tab.evaluate(() => failure(() => local.o.run(() => local.o.barred)))).toBe(
    "DENIED: Permission denied to access object",
  );
});

test("handles belong to one connection, and a replay after release finds them dead", async ({ visit }) => {
  const tab = await visit(exposeApi);
  await tab.evaluate(() => void (globalThis.held = local.o));
  await attach(tab);
  const answers = await tab.evaluate(() => {
    const borrowed = raw.send(["get", 1, "shown", 0]);
    const request = ["get", raw.handle("o"), "shown", 0];
    const first = raw.send(request);
    raw.send(["release", request[1], -5]);
    const second = raw.send(request);
    raw.send(["release", request[1], 1]);
    const replayed = raw.send(request);
    raw.send(["close"]);
    return [borrowed, first, second, replayed, raw.send(["get", 0, "o", 0]), held.shown];
  });
  expect(answers.map(codeOf)).toEqual([
    "DEAD_OBJECT",
    '["return",1]',
    '["return",1]',
    "DEAD_OBJECT",
    undefined,
    1,
  ]);
});

test("a page that answers with nonsense causes errors, and an early answer counts for nothing", async ({
  visit,
}) => {
  const tab = await visit(exposeApi);
  await attach(tab);
  const answers = await tab.evaluate(() => {
    const run = raw.handle("o", "run");
    return [
      undefined,
      '["return"',
      '["return",{}]',
      '["return",["node",0]]',
      '["return",["handle",99]]',
      '["return",["date","1"]]',
      '["throw",["handle",0]]',
      '["return",7]',
    ].map((answer) => {
      raw.post('["return","early"]');
      raw.onAsk = ([tool]) => {
        if (tool === "for") raw.post('["return",["symbol",1]]');
        else if (tool !== "apply") raw.post('["return",false]');
        else if (answer) raw.post(answer);
      };
      return raw.send(["apply", run, 0, { 0: ["function", 2] }]);
    });
  });
  expect(answers.map(codeOf)).toEqual([
    "DEAD_OBJECT",
    "NOT_CLONEABLE",
    "NOT_CLONEABLE",
    "NOT_CLONEABLE",
    "DEAD_OBJECT",
    "NOT_CLONEABLE",
    "DENIED",
    '["return",7]',
  ]);
});

test("random messages and answers leak nothing, and leave the bridge working", async ({ visit }) => {
  const id = fc.integer({ min: -1, max: 8 });
  const tag = fc.constantFrom(
    "handle",
    "object",
    "array",
    "function",
    "symbol",
    "node",
    "undefined",
    "number",
    "bigint",
    "ref",
    "record",
  );
  const key = fc.constantFrom(
    "o",
    "secret",
    "run",
    "read",
    "later",
    "fail",
    "__proto__",
    "constructor",
    "toString",
    "__exposedProps__",
  );
  const value = fc.oneof(key, fc.tuple(tag, id), fc.jsonValue({ maxDepth: 1 }));
  const field = fc.oneof(value, fc.dictionary(fc.constantFrom("0", "1", "value", "get", "__proto__"), value));
  const trap = fc.constantFrom(...Object.getOwnPropertyNames(Reflect), "apply", "apply", "show", "return");
  const text = (arbitrary) => arbitrary.map((message) => JSON.stringify(message));
  // Well-formed calls get as far as privileged code, which then asks the page about its argument.
  const call = fc.tuple(
    fc.constant("apply"),
    id,
    fc.constant(0),
    fc.record({ 0: fc.tuple(tag, fc.nat(500)) }),
  );
  const messages = fc.sample(
    fc.oneof(text(fc.tuple(trap, id, field, field)), text(call), fc.string(), fc.json()),
    { numRuns: 4000, seed: 4 },
  );
  const replies = fc.sample(
    text(
      fc.tuple(
        fc.constantFrom("return", "return", "throw"),
        fc.oneof(field, fc.constantFrom(false, "Object", "Error")),
      ),
    ),
    { numRuns: 997, seed: 4 },
  );

  const tab = await visit(exposeApi, { rules });
  await attach(tab);
  const { heard, asked } = await tab.evaluate(
    ({ messages, replies }) => {
      let asked = 0;
      raw.onAsk = () => raw.post(replies[asked++ % replies.length]);
      for (const name of ["run", "read", "later", "fail", "barred"]) raw.handle("o", name);
      messages.forEach(raw.send);
      for (const type of ["c", "v"]) {
        for (const event of [new Event(type), new MouseEvent(type), new CustomEvent(type, { detail: {} })])
          raw.channel.dispatchEvent(event);
      }
      for (const event of [new Event(`${raw.pulse}/local`), new MouseEvent(`${raw.pulse}/local`)])
        visualViewport.dispatchEvent(event);
      return { heard: raw.heard.join(), asked };
    },
    { messages, replies },
  );
  expect(asked).toBeGreaterThan(100);
  expect(heard).not.toMatch(/s3cret|calls\+\+|-extension:|content\.js/);
  expect(await tab.evaluate(() => local.o.run((n) => n))).toBe(6);
  expect(
    await tab.content.evaluate(() => [
      real.secret,
      Object.getPrototypeOf(real) === Object.prototype,
      Object.keys(Object.prototype),
    ]),
  ).toEqual(["s3cret", true, []]);
  expect(await tab.errors()).toEqual([]);
});

test("an engine's error never quotes a function that the page sent back", async ({ visit }) => {
  const tab = await visit(() => {
    content.expose("secret", () => "s3cret");
    content.expose("now", (callback) => new (callback())());
    content.expose("use", (callback) => Map.prototype.get.call(callback()));
    content.expose("later", async (value) => Map.prototype.get.call(value));
  });
  const messages = await tab.evaluate(async () => [
    failure(() => local.now(() => local.secret)),
    failure(() => local.use(() => local.secret)),
    await local.later(local.secret).catch(String),
  ]);
  expect(messages).toEqual(Array(3).fill(expect.stringMatching(/^TypeError: (?!.*s3cret)/s)));
});

test("an object that the page sent back is never copied to it", async ({ visit }) => {
  const tab = await visit(
    () => {
      content.expose("hidden", { secret: "s3cret" });
      content.expose("echo", (value) => value);
      content.exportFunction((value) => content.cloneInto(value, window), window, { defineAs: "clone" });
    },
    {
      rules: [
        { path: "hidden", allow: ["get"] },
        { path: "echo", allow: ["call"], args: [true] },
      ],
      onDenied: "silent",
    },
  );
  const seen = await tab.evaluate(() => {
    const { hidden, echo } = local;
    const copies = [echo(new Map([[1, hidden]])).get(1), echo(hidden), clone(hidden)];
    return [copies[0] === hidden, ...copies.map(({ secret }) => secret)];
  });
  expect(seen).toEqual([true, undefined, undefined, undefined]);
});

test("a map that came from the page never counts", async ({ visit }) => {
  const tab = await visit(() => {
    const victim = { secret: 1 };
    content.expose("victim", victim);
    content.expose("merge", (options) => void Object.assign(victim, options));
  });
  expect(
    await tab.evaluate(() => (local.merge({ __exposedProps__: { secret: "r" } }), local.victim.secret)),
  ).toBeUndefined();
});

test("a cross-origin window is refused before the callee runs", async ({ visit, server }) => {
  const tab = await visit(exposeApi, {
    html: `<iframe src="${server.page({ host: "b.localhost", html: "" })}"></iframe>`,
  });
  const refusals = await tab.evaluate(() =>
    [
      () => local.o.run(frames[0]),
      () => local.o.run(frames[0].location),
      () => (local.o.shown = frames[0]),
    ].map(failure),
  );
  expect(refusals).toEqual(Array(3).fill("DENIED: Permission denied to pass object to privileged code"));
  expect(await tab.content.evaluate(() => [calls, real.shown])).toEqual([0, 1]);
});

test("the limits hold at their edges", async ({ open, pageUrl }) => {
  const tab = await open(pageUrl());
  const over = (name, limit) => `LIMIT: Over the "${name}" limit of ${limit}`;
  const limits = { handles: 3, callbacks: 2, bytes: 300, depth: 3, pathLength: 4, connections: 1, rate: 5 };
  await tab.content.evaluate((limits) => {
    const held = [];
    const nest = (depth) => (depth ? [nest(depth - 1)] : 0);
    const loop = cow({}, { next: "r" });
    Object.defineProperty(loop, "next", { get: () => Object.create(loop) });
    const roots = {
      make: () => cow({}, {}),
      keep: (value) => held.push(value),
      text: (n) => "x".repeat(n),
      nest,
      loop,
    };
    for (const [name, limit] of Object.entries(limits)) {
      const { expose } = startContent({ name, policy, limits: { [name]: limit } });
      for (const [root, value] of Object.entries(roots)) expose(root, value);
    }
  }, limits);
  const seen = await tab.evaluate(async () => {
    const held = [];
    const [{ make }, { keep }, { text }, { nest }, { loop }, rate, first, second] = (
      await Promise.all(
        ["handles", "callbacks", "bytes", "depth", "pathLength", "rate", "connections", "connections"].map(
          (name) => cowbridge.connect({ name }),
        ),
      )
    ).map(({ local }) => local);
    const edges = [
      [() => held.push(make(), make()), make],
      [() => keep({}) + keep({}), () => keep({})],
      [() => text(250), () => text(300)],
      [() => text(1, "x".repeat(200)), () => text(1, "x".repeat(300))],
      [() => nest(3), () => nest(4)],
      [() => loop.next.next.next, () => loop.next.next.next.next],
      [() => first.loop, () => second.loop],
      [() => [1, 2, 3, 4, 5].map(() => rate.loop), () => Array.from({ length: 1000 }, () => rate.loop)],
    ];
    return edges.map((pair) => pair.map(failure));
  });
  const order = ["handles", "callbacks", "bytes", "bytes", "depth", "pathLength", "connections", "rate"];
  expect(seen).toEqual(order.map((name) => [undefined, over(name, limits[name])]));
});

test("bridge.local and the agent use no built-in that the page replaced", async ({ visit }) => {
  const tab = await visit(() => {
    const read = (value, callback) => {
      const { map, date, list, node } = value;
      return callback(
        `${[...map]} ${date.getTime()} ${list.join()} ${node.tagName} ${Object.keys(value)}`,
        new Map([[1, [2]]]),
      );
    };
    content.expose(
      "o",
      cow({ n: 1, list: [5], read, fail: () => BigInt("x") }, { n: "rw", list: "r", read: "r", fail: "r" }),
    );
    content.exportFunction(
      (value, callback) => {
        content.createObjectIn(window, { defineAs: "made" }).clone = content.cloneInto(
          { f: () => 3 },
          window,
          { cloneFunctions: true, deepFreeze: true },
        );
        return read(value, (text) => callback(text));
      },
      window,
      { defineAs: "exported" },
    );
  });
  const seen = await tab.evaluate(() => {
    const value = { map: new Map([[1, 2]]), date: new Date(3), list: [4], node: document.body };
    const { keys } = Object;
    const undo = poison();
    let outcome;
    try {
      const { o } = local;
      o.n = 2;
      outcome = [
        o.n,
        o.list[0],
        keys(o).length,
        o.read(value, (text) => text),
        exported(value, (text) => text),
        made.clone.f(),
      ];
      o.fail();
    } catch (error) {
      outcome = { outcome, error };
    }
    return [undo(), outcome.outcome, outcome.error.name];
  });
  const text = "1,2 3 4 BODY map,date,list,node";
  expect(seen).toEqual(["", [2, 5, 4, text, text, 3], "SyntaxError"]);
});

test("code that the agent runs cannot find the agent's channel", async ({ open, pageUrl }) => {
  const tab = await open(pageUrl({ html: "<script>spy = () => String(window.event)</script>" }));
  expect(await tab.content.evaluate(() => content.window.wrappedJSObject.spy())).toBe("undefined");
});
