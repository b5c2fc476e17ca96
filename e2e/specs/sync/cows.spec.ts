import { DEAD, denied, expect, expectHeld, setRules, test } from "./support/index.js";

const exposeTable = () => {
  globalThis.real = cow({ none: 0, r: 1, w: 2, rw: 3 }, { r: "r", w: "w", rw: "rw", absent: "rw" });
  content.expose("o", real);
};

test("each entry of a map gives its row of rights", async ({ visit }) => {
  const tab = await visit(exposeTable);
  const rows = await tab.evaluate(() =>
    ["none", "r", "w", "rw"].map((key) => [
      local.o[key],
      Object.getOwnPropertyDescriptor(local.o, key),
      key in local.o,
      Object.keys(local.o).includes(key),
      failure(() => (local.o[key] = 7)),
      failure(() => Object.defineProperty(local.o, key, { value: 8 })),
      failure(() => Object.defineProperty(local.o, key, { get() {} })),
    ]),
  );
  const data = (value, writable) => ({ value, writable, enumerable: true, configurable: true });
  expect(rows).toEqual([
    [undefined, undefined, false, false, denied("none"), denied("none"), denied("none")],
    [1, data(1, false), true, true, denied("r"), denied("r"), denied("r")],
    [undefined, undefined, false, false, undefined, undefined, denied("w")],
    [3, data(3, true), true, true, undefined, undefined, denied("rw")],
  ]);
  expect(await tab.content.evaluate(() => real)).toEqual({ none: 0, r: 1, w: 8, rw: 8 });
  expect(await tab.evaluate(() => ["r", "w"].map((key) => failure(() => delete local.o[key])))).toEqual([
    denied("r"),
    undefined,
  ]);
  expect(await tab.content.evaluate(() => real)).toEqual({ none: 0, r: 1, rw: 8 });
});

test("a wrapper has the page's prototypes, and cannot be reshaped", async ({ visit }) => {
  const tab = await visit(() => {
    Object.prototype.leak = "secret";
    const map = {
      a: "r",
      add: "r",
      constructor: "r",
      __exposedProps__: "r",
      global: "r",
      run: "r",
      proto: "r",
    };
    const fields = { a: 1, add: (a, b) => a + b, global: globalThis, run: Function, proto: Array.prototype };
    content.expose("o", Object.freeze({ ...fields, __exposedProps__: map }));
  });
  const seen = await tab.evaluate(() => {
    const { o } = local;
    let error;
    try {
      o.a = 2;
    } catch (thrown) {
      error = thrown;
    }
    return {
      true: [
        o instanceof Object,
        o.constructor === Object,
        o.__proto__ === Object.prototype,
        o.hasOwnProperty("a"),
        Object.isExtensible(o),
        o.add instanceof Function,
        o.add === o.add,
        o === local.o,
        error instanceof cowbridge.BridgeError,
      ],
      false: [
        Reflect.setPrototypeOf(o, {}),
        Reflect.preventExtensions(o),
        Object.isFrozen(o),
        o.add.toString().includes("a + b"),
      ],
      undefined: [o.leak, o.__exposedProps__, o.global, o.run, o.proto, o.add.prototype, o[Symbol.iterator]],
      rest: [
        `${o}`,
        o.add.call(null, 1, 2),
        o.add.apply(null, [1, 2]),
        o.add.bind(null, 1)(2),
        JSON.stringify(o),
        Object.assign(Object.create(o), { a: 5 }).a,
        failure(() => (o.__proto__ = {})),
        failure(() => (o[Symbol.iterator] = 1)),
      ],
    };
  });
  await tab.content.evaluate(() => delete Object.prototype.leak);
  expect(seen).toEqual({
    true: Array(9).fill(true),
    false: Array(4).fill(false),
    undefined: Array(7).fill(undefined),
    rest: ["[object Object]", 3, 3, 3, '{"a":1}', 5, denied("__proto__"), denied("Symbol(Symbol.iterator)")],
  });
});

test("arrays are live wrappers, readable without a map and writable with one", async ({ visit }) => {
  const tab = await visit(() => {
    globalThis.list = [1, { secret: 1 }, cow({ shown: 2 }, { shown: "r" })];
    const open = cow([1], { 0: "rw", 1: "rw", length: "rw" });
    content.expose(
      "o",
      cow({ list, open, bytes: Uint8Array.of(4, 5) }, { list: "r", open: "r", bytes: "r" }),
    );
  });
  await tab.evaluate(() => void (globalThis.held = local.o.list));
  await tab.content.evaluate(() => list.push(9));
  expect(
    await tab.evaluate(() => {
      const { open, bytes } = local.o;
      return [
        Array.isArray(held),
        JSON.stringify(held),
        Object.keys(held),
        failure(() => held.push(1)),
        open.push(2),
        [...open],
        Array.isArray(bytes),
        [...bytes],
        failure(() => (bytes[0] = 1)),
      ];
    }),
  ).toEqual([
    true,
    '[1,{},{"shown":2},9]',
    ["0", "1", "2", "3"],
    denied("4"),
    2,
    [1, 2],
    false,
    [4, 5],
    denied("0"),
  ]);
});

test("classes: methods, accessors, new, and `this`", async ({ visit }) => {
  const tab = await visit(() => {
    class Counter {
      #count;
      constructor(count) {
        this.#count = count;
      }
      get count() {
        return this.#count;
      }
      set count(count) {
        this.#count = count * 10;
      }
      add(other) {
        return this.#count + other.#count;
      }
    }
    cow(Counter.prototype, { count: "rw", add: "r" });
    content.expose("Counter", Counter);
    content.expose(
      "who",
      withCaller(({ origin }) => origin),
    );
  });
  expect(
    await tab.evaluate(() => {
      const [one, two] = [new local.Counter(1), new local.Counter(2)];
      const { add } = one;
      const sums = [one.add(two), add(one), add.call(two, two), add.call({}, one)];
      one.count = 5;
      return [sums, one.count, Object.keys(one), local.who() === origin];
    }),
  ).toEqual([[3, 2, 4, 2], 50, ["count", "add"], true]);
});

test("results are exact copies, and primitives cross both ways", async ({ visit }) => {
  const tab = await visit(() => {
    content.expose("echo", (value) => value);
    content.expose("make", () => {
      const made = {
        date: new Date(5),
        map: new Map([[1, 2n]]),
        big: new Uint8Array(9000).fill(7),
        blob: new Blob(["text"]),
        node: document.body,
      };
      return Object.assign(made, {
        self: made,
        hidden: new (class {
          secret = 1;
        })(),
      });
    });
  });
  expect(
    await tab.evaluate(async () => {
      const values = [
        undefined,
        null,
        NaN,
        -0,
        -5n,
        "\ud800",
        Symbol.iterator,
        Symbol.for("a"),
        Symbol("b"),
        {},
        [],
        () => {},
        window,
      ];
      const made = local.make();
      return [
        values.filter((value) => !Object.is(local.echo(value), value)).length,
        made.date,
        made.map,
        made.big instanceof Uint8Array && made.big[8999],
        await made.blob.text(),
        made.self === made,
        made.node === document.body,
        made.hidden.secret,
      ];
    }),
  ).toEqual([0, new Date(5), new Map([[1, 2n]]), 7, "text", true, true, undefined]);
});

test("callbacks are synchronous, keep their identity and may re-enter", async ({ visit }) => {
  const tab = await visit(() => {
    const listeners = new Set();
    content.expose("call", (callback, ...args) => callback(...args));
    content.expose("add", (listener) => listeners.add(listener).size);
    content.expose("leak", (callback) => ({ callback, secret: 1 }).callback({ plain: 1 }));
  });
  expect(
    await tab.evaluate(() => {
      const count = (n) => (n ? local.call(count, n - 1) + 1 : 0);
      const endless = () => local.call(endless);
      const leaked = local.leak(function (data) {
        "use strict";
        return [this, data];
      });
      return [count(20), failure(endless), count(3), local.add(count), local.add(count), leaked];
    }),
  ).toEqual([20, 'LIMIT: Over the "nested calls" limit of 20', 3, 1, 1, [undefined, { plain: 1 }]]);
  expect(await tab.errors()).toEqual([]);
});

test("exceptions cross both ways, and never with a privileged stack", async ({ visit }) => {
  const tab = await visit(() => {
    content.expose("fail", function privilegedName() {
      throw Object.assign(new RangeError("too far", { cause: new Error("why") }), {
        code: "FAR",
        node: document.body,
      });
    });
    content.expose("call", function privilegedName(callback) {
      return callback();
    });
    content.expose("catcher", (callback) => failure(callback));
  });
  expect(
    await tab.evaluate(() => {
      const caught = (task) => {
        try {
          task();
        } catch (error) {
          return error;
        }
      };
      const error = caught(local.fail);
      const own = new TypeError("mine");
      const thrower = () => {
        throw own;
      };
      Error.stackTraceLimit = 100;
      const stacks = error.stack + local.call(() => new Error().stack);
      return [
        error instanceof RangeError,
        error.message,
        error.code,
        error.cause.message,
        error.node,
        /privilegedName|content\.js/.test(stacks),
        caught(() => local.call(thrower)) === own,
        local.catcher(thrower),
      ];
    }),
  ).toEqual([true, "too far", "FAR", "why", undefined, false, true, "TypeError: mine"]);
});

test("promises, iterators and streams work", async ({ visit }) => {
  const tab = await visit(() => {
    globalThis.ended = 0;
    const api = {
      ready: Promise.resolve({ at: 1 }),
      double: async (promise) => 2 * (await promise),
      reject: () => Promise.reject(new TypeError("no")),
      entries: () => new Map([["a", { b: 1 }]]).entries(),
      *count() {
        try {
          for (let n = 0; ; n++) yield n;
        } finally {
          ended++;
        }
      },
      async *stream() {
        yield { n: 1 };
        yield { n: 2 };
      },
    };
    content.expose("o", cow(api, Object.fromEntries(Object.keys(api).map((key) => [key, "r"]))));
  });
  expect(
    await tab.evaluate(async () => {
      const { o } = local;
      const [zero, one] = o.count();
      return [
        o.ready instanceof Promise,
        o.ready === o.ready,
        await o.ready,
        await o.double(Promise.resolve(4)),
        await o.double(Promise.reject("r")).catch(String),
        await o.reject().catch(String),
        [...o.entries()],
        zero,
        one,
        await Array.fromAsync(o.stream()),
      ];
    }),
  ).toEqual([true, true, { at: 1 }, 8, "r", "TypeError: no", [["a", { b: 1 }]], 0, 1, [{ n: 1 }, { n: 2 }]]);
  expect(await tab.content.evaluate(() => [ended, content.stats().pending])).toEqual([1, 0]);
});

test("nodes cross as themselves, from shadow trees too", async ({ visit }) => {
  const tab = await visit(() => {
    content.expose(
      "swap",
      (a, b) => (a.setAttribute("seen", `${a.expando} ${a instanceof HTMLElement}`), [b, a]),
    );
    content.expose("guarded", cow(document.createElement("p"), { id: "r" }));
  });
  expect(
    await tab.evaluate(() => {
      const inner = document.body.attachShadow({ mode: "closed" }).appendChild(document.createElement("b"));
      const text = new Text("t");
      inner.expando = 1;
      const [first, second] = local.swap(inner, text);
      return [first === text, second === inner, inner.getAttribute("seen"), local.guarded instanceof Node];
    }),
  ).toEqual([true, true, "undefined true", false]);
});

test("the page's objects arrive as Xrays, with no agent", async ({ visit }) => {
  const tab = await visit(
    () =>
      bare.expose("look", (value) => {
        value.written = 1;
        return [
          value.data.n,
          value.getter,
          value.method,
          value.map.get("k"),
          value.date.getTime(),
          value.url.host,
          value.wrappedJSObject.method(),
        ];
      }),
    { name: "bare" },
  );
  expect(
    await tab.evaluate(() => {
      const value = {
        data: { n: 1 },
        get getter() {
          throw new Error("ran");
        },
        method: () => 2,
        map: new Map([["k", 3]]),
        date: new Date(4),
        url: new URL("http://host/"),
      };
      return [local.look(value), value.written];
    }),
  ).toEqual([[1, undefined, undefined, 3, 4, "host", 2], 1]);
});

test("site rules decide, ask denies, and a new policy reaches live wrappers and callbacks", async ({
  visit,
}) => {
  const rules = [
    { path: "o.inner.shown", allow: ["get"] },
    { path: "o.asked", ask: ["call"] },
    { path: "o.listen", allow: ["call"], omit: ["token"] },
    { path: "o.once", allow: ["call"], rate: { calls: 1, seconds: 60 } },
  ];
  const tab = await visit(
    () => {
      globalThis.decisions = [];
      content.on("decision", ({ path, action, allowed }) => decisions.push(`${action} ${path} ${allowed}`));
      const inner = cow({ shown: 1, other: 2 }, { shown: "rw", other: "r" });
      const api = {
        inner,
        node: document.body,
        asked() {},
        once() {},
        listen: (listener) => void (globalThis.listener = listener),
      };
      content.expose("o", cow(api, { inner: "r", node: "r", asked: "r", once: "r", listen: "r" }));
    },
    { rules },
  );
  expect(
    await tab.evaluate(() => {
      const { inner } = (globalThis.o = local.o);
      o.listen((event) => JSON.stringify(event));
      return [
        inner.shown,
        inner.other,
        o.node,
        Object.keys(inner),
        failure(() => (inner.shown = 2)),
        failure(() => o.asked()),
        failure(() => o.once()),
        failure(() => o.once()),
      ];
    }),
  ).toEqual([
    1,
    undefined,
    undefined,
    [],
    denied("shown"),
    denied("asked"),
    undefined,
    "LIMIT: Over the rule's rate of 1 in 60 s",
  ]);
  expect(await tab.content.evaluate(() => listener({ token: 1, n: 2 }))).toBe('{"n":2}');
  expect(await tab.content.evaluate(() => decisions)).toEqual(
    expect.arrayContaining(["get o.inner.shown true", "set o.inner.shown false", "call o.asked false"]),
  );
  await setRules(tab, []);
  expect(await tab.evaluate(() => o.inner)).toBeUndefined();
  expect(await tab.content.evaluate(() => failure(() => listener({})))).toBe(DEAD);
});

test("an argument schema is checked on the copy that is passed", async ({ visit }) => {
  const schema = { type: "object", properties: { url: { const: "good" } }, required: ["url"] };
  const tab = await visit(() => content.expose("go", (options, callback) => (callback(), options.url)), {
    rules: [{ path: "go", allow: ["call"], args: [schema, true] }],
  });
  expect(
    await tab.evaluate(() => {
      const options = { url: "good" };
      return [local.go(options, () => (options.url = "bad")), failure(() => local.go(options, () => {}))];
    }),
  ).toEqual(["good", denied("go")]);
});

test("an object with no map warns once, or throws, and probes stay quiet", async ({ visit }) => {
  const tab = await visit(() => content.expose("o", { title: 1 }));
  const probe = () => [
    local.o.then,
    local.o.$$typeof,
    local.o.__v_raw,
    JSON.stringify(local.o),
    local.o.hasOwnProperty("title"),
    failure(() => local.o.title),
    failure(() => local.o.title),
  ];
  expect(await tab.evaluate(probe)).toEqual([
    undefined,
    undefined,
    undefined,
    "{}",
    false,
    undefined,
    undefined,
  ]);
  expect((await tab.console()).map(({ text }) => text)).toEqual([
    expect.stringContaining("o.title is hidden because its object has no exposure map"),
  ]);
  await setRules(tab, undefined, "throw");
  expect((await tab.evaluate(probe))[5]).toMatch(/^DENIED: .*no exposure map/);
});

test("the helpers work on local wrappers", async ({ visit }) => {
  const tab = await visit(exposeTable);
  expect(
    await tab.evaluate(async () => {
      const { set, has, keys, remove, release } = cowbridge;
      const { o } = local;
      const seen = [
        await set(o, "absent", 1),
        await keys(o),
        await remove(o, "rw"),
        await has(o, "rw"),
        await set(o, "r", 1).catch(({ code }) => code),
      ];
      release(o);
      return [...seen, failure(() => o.r), local.o.r];
    }),
  ).toEqual([undefined, ["r", "rw", "absent"], true, false, "DENIED", DEAD, 1]);
});

test("a bridge and a wrapper can sit in React state and a Vue ref", async ({ visit, server }) => {
  const script = server.script("e2e/specs/sync/support/frameworks.ts");
  const tab = await visit(exposeTable, { html: `<script src="${script}"></script>`, onDenied: "throw" });
  expect(await tab.evaluate(() => holdInFrameworks(bridge, local.o))).toEqual({
    react: "1 1",
    vue: [true, true, 1],
  });
  expect(await tab.console()).toEqual([]);
});

test.describe("connecting", () => {
  test("needs no host, and both routes share a bridge", async ({ visit }) => {
    const tab = await visit(() => other.expose("near", () => "content"));
    expect(
      await tab.evaluate(async () => {
        const both = await cowbridge.connect({ name: "other" });
        const crossed = failure(() => both.local.near(both.remote.far));
        return [
          await bridge.remote.far.where.catch(({ code }) => code),
          await both.remote.far.where,
          both.local.near(),
          crossed,
        ];
      }),
    ).toEqual([
      "NOT_INSTALLED",
      "background",
      "content",
      "DENIED: Permission denied to pass object to privileged code",
    ]);
  });

  test("an origin that no rule names, or a frame under one, finds nothing", async ({ open, pageUrl }) => {
    const inner = pageUrl();
    const tab = await open(pageUrl({ host: "b.localhost", html: `<iframe src="${inner}"></iframe>` }));
    const seek = async () => {
      const offer = (type) =>
        visualViewport.dispatchEvent(
          new MouseEvent(type, { relatedTarget: document.body, cancelable: true }),
        );
      let answered = false;
      document.body.attachShadow({ mode: "open" });
      for (const name of ["sync", "bare"]) {
        visualViewport.addEventListener(`cowbridge/1/${name}/agent`, () => (answered = true), { once: true });
        visualViewport.dispatchEvent(new Event(`cowbridge/1/${name}/content`));
        if (answered) return "the agent answered";
        if (!offer(`cowbridge/1/${name}/agent`)) return "the content script answered";
        answered = false;
      }
      return Promise.all([
        cowbridge.connect({ name: "sync", timeout: 300 }).catch(({ code }) => code),
        cowbridge.discover({ timeout: 300 }),
      ]);
    };
    expect(await tab.evaluate(seek)).toEqual(["NOT_INSTALLED", []]);
    expect(await (await tab.frame(inner)).evaluate(seek)).toEqual(["NOT_INSTALLED", []]);
  });
});

test.describe("wrappers die", () => {
  const exposeKept = () => {
    const inner = cow({ n: 1 }, { n: "r" });
    globalThis.real = cow(
      { inner, never: () => new Promise(() => {}), keep: (value) => void (globalThis.kept = value) },
      { inner: "r", never: "r", keep: "r" },
    );
    content.expose("o", real);
  };
  const hold = () => {
    globalThis.inner = local.o.inner;
    globalThis.waiting = local.o.never().catch(({ code }) => code);
    local.o.keep(() => 1);
  };
  const touch = async () => [
    ...[() => inner.n, () => "n" in inner, () => Object.keys(inner), () => (inner.n = 1)].map(failure),
    await waiting,
  ];

  for (const [how, kill] of Object.entries({
    "with their object": (tab) => tab.content.evaluate(() => content.revoke(real)),
    "with their origin": (tab) => tab.content.evaluate(() => content.revoke(origin)),
    "with their bridge": (tab) => tab.evaluate(() => bridge.close()),
  })) {
    test(how, async ({ visit }) => {
      const tab = await visit(exposeKept);
      await tab.evaluate(hold);
      await kill(tab);
      expect(await tab.evaluate(touch)).toEqual([DEAD, DEAD, DEAD, DEAD, "DEAD_OBJECT"]);
      expect(await tab.content.evaluate(() => [failure(kept), content.stats()])).toMatchObject([
        DEAD,
        { handles: 0, pending: 0 },
      ]);
    });
  }

  test("with their extension", async ({ visit, extension }) => {
    const tab = await visit(exposeKept);
    await tab.evaluate(hold);
    await tab.content.evaluate(() => void content.exportFunction(() => 1, window, { defineAs: "exported" }));
    await extension.disable();
    await expect.poll(() => tab.evaluate(() => failure(exported))).toBe(DEAD);
    expect(await tab.evaluate(touch)).toEqual([DEAD, DEAD, DEAD, DEAD, "DEAD_OBJECT"]);
  });
});

test("references are released on both sides", async ({ visit }) => {
  const tab = await visit(() => content.expose("make", (value) => cow({ n: value.n }, { n: "r" })));
  await tab.evaluate(() => {
    globalThis.kept = local.make({ n: 7 });
    globalThis.passed = Array.from({ length: 50 }, (_, n) => {
      const value = { n };
      local.make(value);
      return new WeakRef(value);
    });
  });
  await expectHeld(tab, { handles: 1, callbacks: 0 });
  await tab.collectGarbage();
  expect(await tab.evaluate(() => [kept.n, passed.filter((ref) => ref.deref()).length])).toEqual([7, 0]);
});
