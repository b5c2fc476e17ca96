// The laws of docs/security.md, where features meet. e2e/model tries many more such inputs, in Node.
import { ALL, B, expect, test } from "./support/index.js";
import { onBothRoutes } from "./support/routes.js";

/** Two accounts that share their methods. */
const exposeAccounts = () => {
  globalThis.ran = [];
  const held = [];
  class Account {
    secret = "s3cret";
    onData = makeEvent();
    slot = null;
    constructor(id) {
      this.id = id;
    }
    sign() {
      return (ran.push(`${this.id} signs`), this.id);
    }
    watch(callback) {
      held.push([this, callback]);
    }
  }
  cow(Account.prototype, { id: "r", sign: "r", watch: "r", onData: "r", slot: "rw" });
  const [a, b] = [new Account("a"), new Account("b")];
  const send = (callback, data) => {
    try {
      callback(data);
    } catch {
      // It is dead.
    }
  };
  const o = {
    a,
    b,
    vault: cow(new Account("vault"), { id: "r" }),
    method: (name) => Account.prototype[name],
    wipe: () => void ran.push("wipe"),
    pay: (amount) => void ran.push(`pay ${amount}`),
    subscribe: (topic, callback) => void held.push([{ id: topic.id ?? topic }, callback]),
    open: (topic) => opened({ topic }),
    emit: () => held.forEach(([{ id, secret }, callback]) => send(callback, { id, secret })),
    emitEvents: () =>
      [b, a].forEach(({ id, secret, onData }) =>
        onData.listeners.slice().forEach((one) => send(one, { id, secret })),
      ),
  };
  host.expose("o", (globalThis.o = opened(o)));
};

const listen = () => {
  globalThis.heard = [];
  globalThis.callback = (data) => void heard.push(data);
};
const emit = async (method = "emit") => (await o[method](), heard.splice(0));

onBothRoutes("a frame is held to the conditions of a top page", async ({ start }) => {
  const rules = [
    { path: "o.wipe", ask: ["call"] },
    { path: "o.pay", allow: ["call"], args: [{ type: "number", maximum: 10 }] },
    { path: "o.b.**", allow: ALL, omit: ["id"] },
    { path: "o.open", allow: ["call"], rate: { calls: 1, seconds: 600 + Math.random() } },
  ];
  const tab = await start(exposeAccounts, rules, { framed: true });
  const seen = await tab.evaluate(async () => {
    const tasks = [
      () => o.wipe(),
      () => o.pay(9999),
      () => o.pay(5),
      () => o.b.id,
      () => o.open("x").topic,
      () => o.open("x"),
    ];
    const outcomes = [];
    for (const task of tasks) outcomes.push(await attempt(task));
    return outcomes;
  });
  expect(seen).toEqual(["DENIED", "DENIED", undefined, undefined, "x", "LIMIT"]);
  expect(await tab.host(() => ran)).toEqual(["pay 5"]);
});

onBothRoutes("narrowing a rule does not start its rate again", async ({ start }) => {
  const rule = { path: "o.pay", allow: ["call"], rate: { calls: 1, seconds: 600 + Math.random() } };
  const tab = await start(exposeAccounts, [rule]);
  expect(await tab.evaluate(() => attempt(() => o.pay(1)))).toBeUndefined();
  await tab.setRules([{ ...rule, omit: ["secret"], args: [{ type: "number" }] }]);
  expect(await tab.evaluate(() => attempt(() => o.pay(1)))).toBe("LIMIT");
});

onBothRoutes("the object acted on decides, however the function was obtained", async ({ start }) => {
  const tab = await start(exposeAccounts, [{ path: "o.b.sign", deny: ["call"] }]);
  const seen = await tab.evaluate(async () => {
    const [a, b, vault, returned, borrowed] = [
      await o.a,
      await o.b,
      await o.vault,
      await o.method("sign"),
      await o.a.sign,
    ];
    await set(b, "slot", borrowed);
    const tasks = [
      () => returned.call(a),
      () => returned.call(b),
      () => borrowed.call(b),
      () => b.slot(),
      () => borrowed.call(vault),
    ];
    return Promise.all(tasks.map(attempt));
  });
  expect(seen).toEqual(["a", "DENIED", "DENIED", "DENIED", "DENIED"]);
  expect(await tab.host(() => ran)).toEqual(["a signs"]);
});

onBothRoutes("the log names the real `this`", async ({ start }) => {
  const tab = await start(exposeAccounts);
  await tab.host(() => {
    globalThis.logged = [];
    globalThis.stop = host.on("decision", ({ action, path }) => action === "call" && logged.push(path));
  });
  await tab.evaluate(async () => await (await o.a.sign).call(await o.b));
  expect(await tab.host(() => (stop(), logged))).toEqual(["o.b.sign"]);
});

test("consent is asked for the real `this`", async ({ bg, rules, visit }) => {
  await bg(exposeAccounts);
  await bg(() => {
    globalThis.asked = [];
    state.onAsk = async ({ path }) => (asked.push(path), path === "o.a.sign");
  });
  await rules([
    { path: "o.**", allow: ALL },
    { path: "o.*.sign", ask: ["call"] },
  ]);
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    const sign = await remote.o.a.sign;
    return [await sign(), await codeOf(sign.call(await remote.o.b))];
  });
  expect([seen, await bg(() => [asked, ran])]).toEqual([
    ["a", "DENIED"],
    [["o.a.sign", "o.b.sign"], ["a signs"]],
  ]);
});

onBothRoutes(
  "a schema on the real `this` is checked on a copy that the page cannot change",
  async ({ start }) => {
    const setUp = () => {
      function go(options, callback) {
        return Promise.resolve(callback()).then(() => options.url);
      }
      host.expose("o", opened({ a: opened({ go }), b: opened({ go }) }));
    };
    const schema = { type: "object", properties: { url: { const: "good" } }, required: ["url"] };
    const tab = await start(setUp, [{ path: "o.b.go", allow: ["call"], args: [schema, true] }]);
    const seen = await tab.evaluate(async () => {
      const [go, b, options] = [await o.a.go, await o.b, { url: "good" }];
      return [
        await go.call(b, options, () => void (options.url = "bad")),
        await attempt(() => go.call(b, options, () => {})),
      ];
    });
    expect(seen).toEqual(["good", "DENIED"]);
  },
);

onBothRoutes("a second use of a callback never lifts the first one's conditions", async ({ start }) => {
  const omit = { path: "o.b.**", allow: ALL, omit: ["secret"] };
  const tab = await start(exposeAccounts, [omit]);
  await tab.evaluate(listen);
  await tab.evaluate(async () => {
    const [a, b] = [await o.a, await o.b];
    await a.watch.call(b, callback);
    await a.watch(callback);
  });
  expect(await tab.evaluate(emit)).toEqual([{ id: "b" }, { id: "a" }]);
  await tab.setRules([omit, { path: "o.b.watch", deny: ["call"] }]);
  expect(await tab.evaluate(emit)).toEqual([]);
  // Passed anew it works, and its old holders stay shut out, also once they are allowed again.
  await tab.evaluate(async () => await o.a.watch(callback));
  await tab.setRules([]);
  expect(await tab.evaluate(emit)).toEqual([{ id: "a", secret: "s3cret" }]);
});

onBothRoutes(
  "a listener that is no longer allowed is taken off its event, and no other",
  async ({ start }) => {
    const tab = await start(exposeAccounts);
    await tab.evaluate(listen);
    await tab.evaluate(
      async () =>
        void (await Promise.all([o.a.onData.addListener(callback), o.b.onData.addListener(callback)])),
    );
    await tab.setRules([{ path: "o.b.onData.*", deny: ["call"] }]);
    expect(await tab.evaluate(emit, "emitEvents")).toEqual([{ id: "a", secret: "s3cret" }]);
    const counts = () => [o.a, o.b].map(({ onData }) => onData.listeners.length);
    expect(await tab.host(counts)).toEqual([1, 0]);
    await tab.evaluate(() => bridge.close());
    await expect.poll(() => tab.host(counts)).toEqual([0, 0]);
  },
);

onBothRoutes(
  "removing a listener while its event is being sent does not lift its conditions",
  async ({ start }) => {
    const tab = await start(exposeAccounts, [{ path: "o.b.**", allow: ALL, omit: ["secret"] }]);
    await tab.evaluate(listen);
    await tab.evaluate(async () => {
      await o.b.onData.addListener(() => void o.b.onData.removeListener(callback));
      await Promise.all([o.a.onData.addListener(callback), o.b.onData.addListener(callback)]);
    });
    expect((await tab.evaluate(emit, "emitEvents"))[0]).toEqual({ id: "b" });
  },
);

onBothRoutes("a narrower schema ends what the refused arguments gave", async ({ start }) => {
  const schema = (...topics) => [
    { path: "o.subscribe", allow: ["call"], args: [{ enum: topics }, true] },
    { path: "o.open", allow: ["call"], args: [{ enum: topics }] },
  ];
  const tab = await start(exposeAccounts, schema("public", "private"));
  await tab.evaluate(listen);
  await tab.evaluate(async () => {
    await o.subscribe("private", callback);
    await o.subscribe("public", callback);
    await o.subscribe("public", (data) => callback(data));
    globalThis.notes = [await o.open("private"), await o.open("public")];
  });
  await tab.setRules(schema("public"));
  expect(await tab.evaluate(emit)).toEqual([{ id: "public" }]);
  expect(await tab.evaluate(() => Promise.all(notes.map((note) => note.topic)))).toEqual([
    undefined,
    "public",
  ]);
});

for (const how of ["revoked", "denied"]) {
  onBothRoutes(`a callback ends when a wrapper among its arguments is ${how}`, async ({ start }) => {
    const tab = await start(exposeAccounts);
    await tab.evaluate(listen);
    await tab.evaluate(async () => {
      await o.subscribe((globalThis.b = await o.b), callback);
      await o.subscribe(await o.a, (data) => callback(data));
    });
    if (how === "revoked") await tab.host(() => host.revoke(o.b));
    else await tab.setRules([{ path: "o.b", deny: ["get"] }]);
    expect(await tab.evaluate(emit)).toEqual([{ id: "a" }]);
    expect(await tab.evaluate(() => attempt(() => o.subscribe(b, callback)))).toBe(
      how === "revoked" ? "DEAD_OBJECT" : "DENIED",
    );
  });
}

onBothRoutes("a result to come and a stream end with their permission", async ({ start }) => {
  const tab = await start(() => {
    globalThis.ran = [];
    async function* feed() {
      try {
        for (;;) yield 1;
      } finally {
        ran.push("clean-up");
      }
    }
    host.expose("o", opened({ feed, hang: () => new Promise(() => {}) }));
  });
  await tab.evaluate(async () => {
    globalThis.waiting = attempt(() => o.hang());
    await (globalThis.feed = await o.feed()).next();
  });
  await tab.setRules([{ path: "o.*", deny: ["call"] }]);
  expect(await tab.evaluate(async () => [await waiting, await attempt(() => feed.next())])).toEqual([
    "DENIED",
    "DEAD_OBJECT",
  ]);
  expect(await tab.host(() => ran)).toEqual(["clean-up"]);
});

onBothRoutes(
  "in a copy, each key of a shared object and each key of a Map has its own rules",
  async ({ start }) => {
    const setUp = () => {
      const shared = { pin: 1 };
      const map = new Map([
        [{}, "object"],
        [7, "seven"],
        [0n, "zero"],
        [8, "eight"],
      ]);
      host.expose("o", opened({ info: () => ({ open: shared, shut: shared, again: shared, map }) }));
    };
    const tab = await start(
      setUp,
      ["o.info().shut.pin", "o.info().map.7"].map((path) => ({ path, deny: ["get"] })),
    );
    const seen = await tab.evaluate(async () => {
      const { open, shut, again, map } = await o.info();
      return [open, shut, open === again, [...map.values()]];
    });
    expect(seen).toEqual([{ pin: 1 }, {}, true, ["object", "zero", "eight"]]);
  },
);

onBothRoutes("a listener is one under any name of `addListener`", async ({ start }) => {
  const tab = await start(() => {
    const event = (globalThis.emitter = makeEvent());
    host.expose("o", opened(Object.assign(event, { on: event.addListener })));
  });
  await tab.evaluate(async () => void (await o.on(() => {}), await o.addListener(() => {})));
  const count = () => globalThis.emitter.listeners.length;
  expect(await tab.host(count)).toBe(2);
  await tab.evaluate(() => bridge.close());
  await expect.poll(() => tab.host(count)).toBe(0);
});

onBothRoutes("a method that revokes its own object at once still answers", async ({ start }) => {
  const tab = await start(() => {
    const session = opened({ close: async () => (host.revoke(session), "closed") });
    host.expose("o", opened({ session }));
  });
  expect(await tab.evaluate(() => attempt(() => o.session.close()))).toBe("closed");
});

test("a call that waits for consent is refused as soon as its right is gone", async ({
  bg,
  rules,
  visit,
}) => {
  await bg(() => void (state.onAsk = () => new Promise(() => {})));
  await rules([
    { path: "life.**", allow: ALL },
    { path: "life.echo", ask: ["call"] },
  ]);
  const tab = await visit();
  await tab.evaluate(
    async () => void ((globalThis.waiting = codeOf(remote.life.echo())), await remote.life.boot()),
  );
  await rules([{ path: "life.boot", allow: ["call"] }]);
  expect(await tab.evaluate(() => waiting)).toBe("DENIED");
});

test("what one origin sends back stays a copy for another", async ({ bg, rules, visit }) => {
  await bg(() => {
    const settings = { theme: "dark" };
    host.expose("o", opened({ settings, take: (value) => value, getSettings: () => settings }));
  });
  await rules([{ origins: ["http://a.localhost:*", B], path: "o.**", allow: ALL }], { onDenied: "silent" });
  const [a, b] = [await visit(), await visit({ host: "b.localhost" })];
  expect(await a.evaluate(async () => await remote.o.take(await remote.o.settings).theme)).toBeUndefined();
  expect(await b.evaluate(async () => await remote.o.getSettings())).toEqual({ theme: "dark" });
});

test("an origin's waiting calls are bounded in bytes, and freed when the page goes", async ({
  visitNewHost,
  background,
}) => {
  await background.evaluate(() => void (state.onAsk = () => new Promise(() => {})));
  const rule = { origins: ["http://*.localhost:*"], path: "life.echo", ask: ["call"] };
  const options = { limits: { retained: 350_000 }, policy: { version: 1, rules: [rule] } };
  const fill = async () => {
    raw.send(...[1, 2, 3, 4].map((id) => ["call", id, 0, ["life", "echo"], [["x".repeat(100_000)]]]));
    return [(await raw.answer(4)).message, raw.inbox];
  };
  const full = ['Over the "retained" limit of 350000', []];
  const first = await visitNewHost(options, { raw: true });
  expect(await first.evaluate(fill)).toEqual(full);
  const other = await visitNewHost(options, { raw: true, page: { host: "b.localhost" } });
  expect(await other.evaluate(fill)).toEqual(full);
  await first.close();
  await expect
    .poll(() => background.evaluate((name) => hosts[name].stats().connections, first.hostName))
    .toBe(1);
  expect(await (await visitNewHost(options, { raw: true })).evaluate(fill)).toEqual(full);
});
