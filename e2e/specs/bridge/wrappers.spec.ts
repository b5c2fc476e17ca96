import { DEAD, denied, expect, test } from "./support/index.js";

for (const way of ["cow", "__exposedProps__"]) {
  test(`each map entry gives its rights and no others, with ${way}`, async ({ bg, visit }) => {
    await bg((way) => {
      const map = { r: "r", w: "w", rw: "rw", wr: "wr", absent: "rw" };
      globalThis.target = { unlisted: 0, r: 1, w: 2, rw: 3, wr: 4 };
      host.expose("o", way === "cow" ? cow(target, map) : Object.assign(target, { __exposedProps__: map }));
    }, way);
    const tab = await visit();
    const seen = await tab.evaluate(async () => {
      const rows = {
        keys: await keys(remote.o),
        absent: [await remote.o.absent, await has(remote.o, "absent")],
      };
      for (const key of ["unlisted", "r", "w", "rw", "wr"]) {
        rows[key] = [await remote.o[key], await has(remote.o, key), await failure(set(remote.o, key, 9))];
      }
      return rows;
    });
    expect(seen).toEqual({
      keys: ["r", "rw", "wr"],
      absent: [undefined, false],
      unlisted: [undefined, false, denied("unlisted")],
      r: [1, true, denied("r")],
      w: [undefined, false, "no failure"],
      rw: [3, true, "no failure"],
      wr: [4, true, "no failure"],
    });
    expect(await bg(() => target)).toMatchObject({ unlisted: 0, r: 1, w: 9, rw: 9, wr: 9 });

    const removals = await tab.evaluate(() =>
      Promise.all(["unlisted", "r", "w", "rw"].map((key) => failure(remove(remote.o, key)))),
    );
    expect(removals).toEqual([denied("unlisted"), denied("r"), "no failure", "no failure"]);
    expect(await bg(() => ["unlisted", "r", "w", "rw"].filter((key) => key in target))).toEqual([
      "unlisted",
      "r",
    ]);
  });
}

test("getters and setters run only with their right", async ({ bg, visit }) => {
  await bg(() => {
    globalThis.ran = [];
    const target = {};
    for (const key of ["unlisted", "r", "w"]) {
      Object.defineProperty(target, key, {
        get: () => ran.push(`get ${key}`),
        set(value) {
          ran.push(`set ${key} ${value}`);
        },
      });
    }
    host.expose("o", cow(target, { r: "r", w: "w" }));
  });
  const tab = await visit();
  await tab.evaluate(async () => {
    for (const key of ["unlisted", "r", "w"]) {
      await has(remote.o, key);
      await remote.o[key];
      await failure(set(remote.o, key, 5));
    }
    await keys(remote.o);
  });
  expect(await bg(() => ran)).toEqual(["get r", "set w 5"]);
});

test("assignment, delete and define run in order, and a denial is an error event", async ({ bg, visit }) => {
  await bg(() =>
    host.expose("o", cow({ a: 0, b: 0, c: 0, fixed: 0 }, { a: "rw", b: "rw", c: "rw", fixed: "r" })),
  );
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    const o = await remote.o;
    o.a = 1;
    o.a = 2;
    delete o.b;
    Object.defineProperty(o, "c", { value: 3 });
    o.fixed = 1;
    const accessor = Reflect.defineProperty(o, "c", { get: () => 4 });
    return [await o.a, await has(o, "b"), await o.c, await o.fixed, accessor, events];
  });
  expect(seen).toEqual([2, false, 3, 0, false, ["error DENIED"]]);
});

test("a denial is the page's own error", async ({ visit, hostFrames }) => {
  const tab = await visit();
  const seen = await tab.evaluate(
    (hostFrames) =>
      remote.life
        .nothing()
        .catch((error) => [
          error instanceof Error,
          error instanceof BridgeError,
          hostFrames.test(error.stack),
        ]),
    hostFrames,
  );
  expect(seen).toEqual([true, true, false]);
});

test("the map is read at each operation", async ({ bg, visit }) => {
  await bg(() => host.expose("o", cow({ a: 1, b: 2 }, (globalThis.map = { a: "r" }))));
  const tab = await visit();
  expect(await tab.evaluate(async () => [await (globalThis.o = await remote.o).a, await o.b])).toEqual([
    1,
    undefined,
  ]);
  await bg(() => void (delete map.a, (map.b = "r")));
  expect(await tab.evaluate(async () => [await o.a, await o.b])).toEqual([undefined, 2]);
});

test("the nearest map wins, may list inherited members, and only its own entries count", async ({
  bg,
  visit,
}) => {
  await bg(() => {
    class Base {
      own = "own";
      greet() {
        return `hello ${this.own}`;
      }
    }
    cow(Base.prototype, { greet: "r" });
    class Derived extends Base {}
    cow(Derived.prototype, { own: "r" });
    const inherits = { a: 1, b: 2, __exposedProps__: Object.assign(Object.create({ a: "r" }), { b: "r" }) };
    host.expose("o", opened({ base: new Base(), derived: new Derived(), inherits }));
  });
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    const { base, derived, inherits } = remote.o;
    return [
      await base.greet(),
      await keys(base),
      await keys(derived),
      await codeOf(derived.greet()),
      await keys(inherits),
    ];
  });
  expect(seen).toEqual(["hello own", ["greet"], ["own"], "DENIED", ["b"]]);
});

test("nothing on a standard prototype counts or shows", async ({ bg, visit }) => {
  await bg(() => {
    /* oxlint-disable no-extend-native */
    const hidden = (value) => ({ value, configurable: true });
    Object.defineProperties(Object.prototype, {
      __exposedProps__: hidden({ secret: "r" }),
      added: hidden("leak"),
    });
    Object.defineProperty(WeakMap.prototype, "__exposedProps__", hidden({ secret: "r" }));
    const weak = Object.assign(new WeakMap(), { secret: 1 });
    host.expose("o", cow({ bare: { secret: 1 }, weak }, { bare: "r", weak: "r", added: "r" }));
  });
  const tab = await visit();
  const seen = await tab.evaluate(async () => [
    await remote.o.bare.secret,
    await remote.o.weak.secret,
    await remote.o.added,
    await keys(remote.o),
  ]);
  await bg(() => [
    delete Object.prototype.__exposedProps__,
    delete Object.prototype.added,
    delete WeakMap.prototype.__exposedProps__,
  ]);
  expect(seen).toEqual([undefined, undefined, undefined, ["bare", "weak"]]);
});

test("a map that came from the page never counts", async ({ bg, visit }) => {
  await bg(() => {
    const o = opened({ stored: null, merged: { secret: 1 }, keyed: { secret: 2 } });
    const merge = (data) => void Object.assign(o.merged, data);
    const put = (key, value) => void (o.keyed[key] = value);
    const stamp = () => void (o.stored.secret = 3);
    host.expose("o", opened(Object.assign(o, { merge, put, stamp })));
  });
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    await remote.o.merge({ __exposedProps__: { secret: "r" } });
    await remote.o.put("__exposedProps__", { secret: "r" });
    const reads = [await remote.o.keyed.secret];
    await remote.o.put("__exposedProps__", Object.assign(new Error(), { secret: "r" }));
    await set(remote.o, "stored", { __exposedProps__: { secret: "r" } });
    await remote.o.stamp();
    return [
      ...reads,
      await remote.o.merged.secret,
      await remote.o.keyed.secret,
      await remote.o.stored.secret,
    ];
  });
  expect(seen).toEqual(Array(4).fill(undefined));
});

test("a malformed map is BAD_POLICY: at once in cow(), and on use of that key otherwise", async ({
  bg,
  visit,
}) => {
  const atOnce = await bg(() => {
    const map = { good: "r", twice: "rr", other: "x", empty: "", number: 1 };
    Object.defineProperty(map, "accessor", { get: () => "r", enumerable: true });
    host.expose("o", { good: 1, __exposedProps__: map });
    host.expose("text", { __exposedProps__: "rw" });
    host.expose("getter", Object.defineProperty({}, "__exposedProps__", { get: () => ({ a: "r" }) }));
    return [{ a: "rr" }, { a: "" }, { a: true }, "r", null].map((bad) => {
      try {
        return cow({}, bad);
      } catch (error) {
        return error.code;
      }
    });
  });
  expect(atOnce).toEqual(Array(5).fill("BAD_POLICY"));
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    const paths = [
      ...["twice", "other", "empty", "number", "accessor"].map((key) => remote.o[key]),
      remote.text.a,
      remote.getter.a,
    ];
    return [
      await remote.o.good,
      ...(await Promise.all(paths.map(failure))).map(({ code, message }) => `${code} ${message}`),
    ];
  });
  expect(seen).toEqual([
    1,
    ...[
      '"twice" is "rr"',
      '"other" is "x"',
      "is empty",
      "is not a string",
      '"accessor" is an accessor',
      "it is a string",
      "is an accessor",
    ].map((cause) => expect.stringMatching(`^BAD_POLICY .*${cause}`)),
  ]);
});

test("the privileged side's own machinery never crosses, even when listed", async ({ bg, visit }) => {
  await bg(() => {
    const asyncFunction = (async () => {}).constructor;
    const things = { global: globalThis, evaluate: Reflect.get(globalThis, "eval"), Function, asyncFunction };
    Object.assign(things, { objects: Object.prototype, arrays: Array.prototype, maps: Map.prototype });
    host.expose("o", opened({ ...things, all: () => things }));
  });
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    const copied = await remote.o.all();
    const read = await Promise.all(Object.keys(copied).map((key) => remote.o[key]));
    return [
      read,
      Object.values(copied),
      await codeOf(remote.o.Function("return 1")),
      await codeOf(remote.o.evaluate("1")),
    ];
  });
  expect(seen).toEqual([Array(7).fill(undefined), Array(7).fill(undefined), "TypeError", "TypeError"]);
});

test("standard names are the page's own, and looking at a proxy sends nothing", async ({ visit }) => {
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    const [life, echo] = await Promise.all([remote.life, remote.life.echo]);
    traffic.batches.length = 0;
    console.log(life, echo, remote, remote.life.settings);
    const facts = {
      text: [life + "", `${echo}`.includes("[native code]"), `${echo}`.includes("value")],
      json: JSON.stringify({ life }),
      own: [life.hasOwnProperty === Object.prototype.hasOwnProperty, life.hasOwnProperty("x")],
      classes: [
        life instanceof Object,
        echo instanceof Function,
        life.constructor === Object,
        life.__proto__ === Object.prototype,
      ],
      hidden: [echo.prototype, life.then, echo.then],
      types: [typeof life, typeof echo, typeof remote],
      locks: [Reflect.setPrototypeOf(life, null), Reflect.preventExtensions(life), Object.isExtensible(life)],
    };
    await new Promise((resolve) => setTimeout(resolve));
    const sent = traffic.batches.filter((batch) => !batch.startsWith('[["release"'));
    const calls = [
      echo.call(null, 1),
      echo.apply(null, [2]),
      echo.bind(null, 3)(),
      remote.life.echo.call(undefined, 4),
    ];
    return { ...facts, sent, calls: await Promise.all(calls) };
  });
  expect(seen).toEqual({
    text: ["[object Object]", true, false],
    json: '{"life":{}}',
    own: [true, false],
    classes: [true, true, true, true],
    hidden: [undefined, undefined, undefined],
    types: ["object", "function", "object"],
    locks: [false, false, true],
    sent: [],
    calls: [1, 2, 3, 4],
  });
});

test("a function is callable without a map, and its properties follow its map", async ({ bg, visit }) => {
  await bg(() => {
    const bare = Object.assign(() => "bare", { secret: 1 });
    const mapped = cow(
      Object.assign(() => "mapped", { secret: 1, version: 2 }),
      { version: "r" },
    );
    class Note {
      constructor(title) {
        this.title = title;
      }
    }
    cow(Note.prototype, { title: "r" });
    host.expose("o", opened({ bare, mapped, Note }));
  });
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    const { bare, mapped, Note } = remote.o;
    return Promise.all([
      bare(),
      bare.secret,
      bare.name,
      mapped(),
      mapped.secret,
      mapped.version,
      new Note("new").title,
    ]);
  });
  expect(seen).toEqual(["bare", undefined, undefined, "mapped", undefined, 2, "new"]);
  expect(await tab.console()).toEqual([]);
});

test("a function's source does not show in the engine's errors", async ({ bg, visit }) => {
  await bg(() =>
    host.expose(
      "o",
      opened({
        arrow: () => "s3cret",
        size: Map.prototype.has,
        make: async (type) => Reflect.construct(type, []),
      }),
    ),
  );
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    const arrow = await remote.o.arrow;
    return Promise.all([new arrow(), remote.o.size.call(arrow), remote.o.make(arrow)].map(failure));
  });
  expect(seen.map(({ name }) => name)).toEqual(Array(3).fill("TypeError"));
  expect(JSON.stringify(seen)).not.toContain("s3cret");
});

test("`this` is the object that a method was read from, or another that the page was given", async ({
  bg,
  visit,
}) => {
  await bg(() => {
    function label() {
      return this.id;
    }
    host.expose("o", opened({ a: opened({ id: "a", label }), b: opened({ id: "b", label }) }));
  });
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    const [fromA, fromB, b] = await Promise.all([remote.o.a.label, remote.o.b.label, remote.o.b]);
    return Promise.all([
      fromA(),
      fromB(),
      fromA.call(b),
      fromA.call({ id: "forged" }),
      remote.o.a.label.call(remote.o.b),
    ]);
  });
  expect(seen).toEqual(["a", "b", "b", "a", "b"]);
});

test("rights are never deep, and a frozen object works", async ({ bg, visit }) => {
  await bg(() => {
    const inner = opened({ shown: 1 });
    const o = opened({ bare: { secret: 1 }, list: [1, { secret: 1 }, inner], when: new Date(5), inner });
    host.expose("o", Object.freeze(o));
  });
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    const list = await remote.o.list;
    const items = [Array.isArray(list), list[0], await list[1].secret, list[2] === (await remote.o.inner)];
    return [
      await remote.o.bare.secret,
      items,
      await remote.o.list.length,
      await remote.o.when,
      await codeOf(set(remote.o, "when", 1)),
    ];
  });
  expect(seen).toEqual([undefined, [true, 1, undefined, true], 3, new Date(5), "TypeError"]);
});

test("identity is stable, and a wrapper sent back is the real object", async ({ bg, visit }) => {
  await bg(() => {
    const shared = opened({});
    class Opaque {
      secret = 1;
    }
    const opaque = new Opaque();
    const isReal = ({ list }) => list[0] === shared && list[1] === opaque;
    host.expose("o", opened({ a: shared, b: shared, get: () => ({ deep: [shared], opaque }), isReal }));
  });
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    const [a, b, got, method] = await Promise.all([remote.o.a, remote.o.b, remote.o.get(), remote.o.get]);
    const same = [
      a === b,
      a === got.deep[0],
      a === (await remote.life.echo(a)),
      method === (await remote.life.echo(method)),
    ];
    return [same, await keys(got.opaque), await remote.o.isReal({ list: [a, got.opaque] })];
  });
  expect(seen).toEqual([[true, true, true, true], [], true]);
});

test("an object with no map stays hidden when a method returns it to the page that sent it", async ({
  bg,
  visit,
}) => {
  await bg(() => host.expose("o", opened({ bare: { secret: 1 } })));
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    const bare = await remote.o.bare;
    const echoed = await remote.life.echo({ bare });
    return [echoed.bare === bare, await echoed.bare.secret];
  });
  expect(seen).toEqual([true, undefined]);
});

test("a released or revoked wrapper is dead, and the host holds nothing for it", async ({ bg, visit }) => {
  await bg(() =>
    host.expose("o", (globalThis.o = opened({ a: opened({ x: 1 }), b: opened({ x: 1, f: () => 1 }) }))),
  );
  const tab = await visit();
  await tab.evaluate(async () => {
    [globalThis.a, globalThis.b, globalThis.f] = await Promise.all([remote.o.a, remote.o.b, remote.o.b.f]);
    release(a);
    await b.x;
  });
  expect(await bg(() => [host.stats().handles, host.revoke(o.b), host.stats().handles])).toEqual([
    2,
    undefined,
    0,
  ]);
  const seen = await tab.evaluate(() =>
    Promise.all(
      [
        a.x,
        b.x,
        set(b, "x", 2),
        has(b, "x"),
        keys(b),
        f(),
        remote.o.b.x,
        remote.life.echo(a),
        remote.life.echo(b),
      ].map(failure),
    ),
  );
  expect(seen).toEqual(Array(9).fill(DEAD));
  expect(await tab.evaluate(async () => [await (await remote.o.a).x, await codeOf(a.x)])).toEqual([
    1,
    "DEAD_OBJECT",
  ]);
});

test(
  "revoking an origin kills its wrappers and no other's",
  { tag: "@host" },
  async ({ bg, visit, originOf }) => {
    const tabs = [await visit(), await visit({ host: "b.localhost" })];
    for (const tab of tabs)
      await tab.evaluate(async () => void (globalThis.settings = await remote.life.settings));
    await bg((origin) => host.revoke(origin), originOf());
    expect(
      await tabs[0].evaluate(async () => [await failure(settings.theme), await remote.life.settings.theme]),
    ).toEqual([DEAD, "dark"]);
    expect(await tabs[1].evaluate(async () => await settings.theme)).toBe("dark");
  },
);

for (const onDenied of ["silent", "warn", undefined, "throw"]) {
  test(`onDenied ${onDenied}: what a denied read of an object with no map does`, async ({
    bg,
    rules,
    visit,
  }) => {
    await bg(() => host.expose("o", opened({ bare: { a: 1 }, mapped: cow({ a: 1 }, {}), list: [], f() {} })));
    await rules([{ path: "o.**", allow: ["get", "enumerate"] }], { onDenied });
    const tab = await visit();
    const seen = await tab.evaluate(async () => {
      const bare = await remote.o.bare;
      const quiet = [
        await remote.o.mapped.a,
        await remote.o.list.a,
        await remote.o.f.a,
        bare.then,
        bare[Symbol.iterator],
      ];
      const reads = await Promise.all(
        [bare.a, bare.a, remote.o.bare.a, bare.b].map((read) => read.catch((e) => `${e.code} ${e.message}`)),
      );
      return { quiet, standard: bare + "", keys: await keys(bare), reads };
    });
    const thrown = expect.stringMatching(
      /^DENIED Permission denied to access property "[ab]".* no exposure map/,
    );
    expect(seen).toEqual({
      quiet: Array(5).fill(undefined),
      standard: "[object Object]",
      keys: [],
      reads: Array(4).fill(onDenied === "throw" ? thrown : undefined),
    });
    const warnings = ["a", "b"].map((key) =>
      expect.stringMatching(`o\\.bare\\.${key} is hidden.*cow\\(object`),
    );
    expect((await tab.console()).map(({ text }) => text)).toEqual(
      (onDenied ?? "warn") === "warn" ? warnings : [],
    );
  });
}
