// Each guard of the gate, met with messages that the SDK would never send.
import { ALL, B, expect, test } from "./support/index.js";

const UNDEFINED = ["undefined"];
const code = (code) => ({ code, message: expect.any(String) });

test("forged handles, and another connection's, are dead", async ({ visitRaw }) => {
  const [owner, thief] = [await visitRaw(), await visitRaw()];
  const [, id] = await owner.evaluate(() => raw.ask("get", 0, ["life", "settings"]));
  const seen = await thief.evaluate(async (id) => {
    raw.send(["release", id, 1]);
    const tries = [
      raw.ask("get", id, ["theme"]),
      raw.ask("keys", 2 ** 40, []),
      raw.ask("call", 0, ["life", "echo"], [["handle", id]]),
    ];
    return Promise.all(tries);
  }, id);
  expect(seen).toEqual(Array(3).fill(code("DEAD_OBJECT")));
  expect(await owner.evaluate((id) => raw.ask("get", id, ["theme"]), id)).toBe("dark");
});

test("nothing that a page says can name its origin", async ({ rules, open, pageUrl, hostName, server }) => {
  await rules([
    { path: "life.who", allow: ["call"] },
    { origins: [B], path: "**", allow: ALL },
  ]);
  const tab = await open(pageUrl());
  const seen = await tab.evaluate(
    async ([name, origin]) => {
      const claims = { origin, sender: { origin }, frameId: 7 };
      const raw = await connectRaw(name, claims);
      raw.relay.postMessage(claims);
      return [
        await raw.ask("call", 0, ["life", "echo"], [claims]),
        await raw.ask("call", 0, ["life", "who"], [claims]),
      ];
    },
    [hostName, server.origin("b.localhost")],
  );
  expect(seen).toEqual([code("DENIED"), { origin: server.origin(), tabId: expect.any(Number), frameId: 0 }]);
});

test("a frame cannot greet in its parent's name", async ({ open, pageUrl, hostName, bg }) => {
  const frameUrl = pageUrl({ host: "stranger.localhost" });
  const tab = await open(pageUrl({ html: `<iframe src="${frameUrl}"></iframe>` }));
  await tab.evaluate(() => {
    globalThis.heard = [];
    addEventListener("message", ({ data }) => heard.push(`${data.type} ${data.id}`));
  });
  await (
    await tab.frame(frameUrl)
  ).evaluate((name) => parent.postMessage({ cowbridge: 1, type: "hello", name, id: "frame" }, "*"), hostName);
  await expect.poll(() => tab.evaluate(() => heard)).toContain("hello frame");
  await tab.evaluate(async (name) => {
    const data = { cowbridge: 1, type: "hello", name, id: "synthetic" };
    dispatchEvent(new MessageEvent("message", { data, origin, source: window }));
    await connectRaw(name);
  }, hostName);
  expect(await bg(() => host.stats().connections)).toBe(1);
});

test("prototype paths reach nothing, even when a map lists them", async ({ bg, visitRaw }) => {
  const snapshot = () =>
    [Object.prototype, Function.prototype, Array.prototype].map((o) => Object.getOwnPropertyNames(o).join());
  const before = await bg(snapshot);
  await bg(() => {
    class Thing {}
    const map = Object.fromEntries(
      ["__proto__", "constructor", "prototype", "__exposedProps__", "__defineGetter__"].map((key) => [
        key,
        "rw",
      ]),
    );
    cow(Thing.prototype, map);
    globalThis.thing = Object.assign(new Thing(), { __exposedProps__: map });
    host.expose("o", thing);
    host.expose("f", cow(Thing, map));
  });
  const tab = await visitRaw();
  const seen = await tab.evaluate(async () => {
    const names = ["__proto__", "constructor", "prototype", "__exposedProps__"];
    const paths = [[], ["o"], ["f"]].flatMap((root) => names.map((name) => [...root, name]));
    const each = (ask) => Promise.all(paths.map(ask));
    return {
      reads: [
        ...(await each((path) => raw.ask("get", 0, path))),
        ...(await each((path) => raw.ask("get", 0, [...path, "prototype"]))),
      ],
      has: await each((path) => raw.ask("has", 0, path)),
      writes: [
        ...(await each((path) => raw.ask("set", 0, path, [{ polluted: "r" }]))),
        ...(await each((path) => raw.ask("set", 0, [...path, "polluted"], [1]))),
        ...(await each((path) => raw.ask("remove", 0, path))),
        ...(await each((path) => raw.ask("new", 0, path, []))),
        await raw.ask("call", 0, ["o", "__defineGetter__"], ["planted", ["callback", 1]]),
        await raw.ask("set", 0, ["life"], [1]),
      ],
      echo: await raw
        .ask("call", 0, ["life", "echo"], [JSON.parse('{"__proto__":{"polluted":1}}')])
        .then(Object.keys),
    };
  });
  expect(seen).toEqual({
    reads: Array(24).fill(UNDEFINED),
    has: Array(12).fill(false),
    writes: Array(50).fill(code("DENIED")),
    echo: ["__proto__"],
  });
  expect(await bg(snapshot)).toEqual(before);
  expect(await bg(() => ["polluted" in thing, "planted" in thing])).toEqual([false, false]);
});

test("malformed requests are refused, and the connection goes on", async ({ visitRaw }) => {
  const tab = await visitRaw();
  const seen = await tab.evaluate(async () => {
    const echo = (value) => raw.ask("call", 0, ["life", "echo"], [value]);
    const values = [
      ["ref", 9],
      ["bytes", "Function", ""],
      ["bytes", "Uint8Array", 5],
      ["regexp", "(", ""],
      ["nope", 1],
      ["need", 0],
      ["done"],
    ];
    const paths = [["life", ["echo"]], ["life", { toString: "echo" }], ["life", 0], ["life", null], "life"];
    const answers = await Promise.all([
      ...values.map(echo),
      ...paths.map((path) => raw.ask("get", 0, path)),
      raw.ask("get", "0", []),
      raw.ask("get", -77, []),
    ]);
    const [, handle] = await raw.ask("get", 0, ["life", "settings"]);
    raw.send(["call", 900, 0, ["life", "echo"], ["handle", handle]]);
    answers.push(await raw.answer(900));
    for (const packet of ["[", "[1,", ".{}", "[null]", '[["what",1]]', '[["get",{},0,[]]]']) {
      raw.post(packet);
      await raw.next(([type]) => type === "fault");
    }
    return [answers, await echo("still here")];
  });
  expect(seen).toEqual([Array(15).fill(code("NOT_CLONEABLE")), "still here"]);
});

test("no kind of copy can have a page's function as its then", async ({ visitRaw }) => {
  const tab = await visitRaw();
  const seen = await tab.evaluate(() => {
    // oxlint-disable-next-line no-thenable -- the point of the test
    const fields = { then: ["callback", 1] };
    const values = [fields, ["sparse", 2, fields], ["error", false, "Error", "", fields]];
    return Promise.all(values.map((value) => raw.ask("call", 0, ["life", "echo"], [value])));
  });
  expect(seen).toEqual(Array(3).fill({ code: "NOT_CLONEABLE", message: expect.stringContaining("`then`") }));
});

test("no denied getter, setter or method ever runs", async ({ bg, rules, visitRaw }) => {
  await bg(() => {
    globalThis.ran = [];
    const trap = (name) => () => (ran.push(name), opened({ x() {} }));
    const make = (map) =>
      cow(
        Object.defineProperties({ method: trap("method") }, { prop: { get: trap("get"), set: trap("set") } }),
        map,
      );
    const listed = { method: "rw", prop: "rw" };
    host.expose(
      "o",
      opened({
        unlisted: make({}),
        denied: make(listed),
        unruled: make(listed),
        asked: make(listed),
        callOnly: make({ prop: "r" }),
      }),
    );
  });
  await rules([
    ...["unlisted", "denied", "asked"].map((key) => ({ path: `o.${key}.**`, allow: ALL })),
    { path: "o.denied.*", deny: ALL },
    { path: "o.asked.*", ask: ALL },
    { path: "o.unruled.other", allow: ALL },
    { path: "o.callOnly.**", allow: ["call", "enumerate"] },
  ]);
  const tab = await visitRaw();
  const answered = await tab.evaluate(async () => {
    const asks = [];
    for (const object of ["unlisted", "denied", "unruled", "asked", "callOnly"]) {
      for (const tail of [[], ["prop"], ["method"], ["prop", "x"], ["method", "call"]]) {
        raw.send(["resume", 5000], ["restore", 1000 + asks.length, ["o", object, ...tail]]);
        for (const operation of ["get", "set", "has", "remove", "keys", "call", "apply", "new", "pull"]) {
          asks.push(raw.ask(operation, 0, ["o", object, ...tail], [true]));
        }
      }
    }
    return (await Promise.all(asks)).length;
  });
  expect([answered, await bg(() => ran)]).toEqual([225, []]);
});

test("a function that may be read but not called cannot be run by other means", async ({
  bg,
  rules,
  visitRaw,
}) => {
  await bg(() => {
    globalThis.ran = [];
    const relay = async (callback) => (await callback())();
    host.expose(
      "o",
      opened({ wipe: () => ran.push("wipe"), run: (callback) => callback(), relay, slot: null }),
    );
  });
  await rules([
    { path: "o.**", allow: ALL },
    { path: "o.wipe", deny: ["call"] },
  ]);
  const tab = await visitRaw();
  const seen = await tab.evaluate(async () => {
    const [, id] = await raw.ask("get", 0, ["o", "wipe"]);
    const wipe = ["handle", id];
    const relayed = raw.ask("call", 0, ["o", "relay"], [["callback", 1]]);
    raw.send(["return", (await raw.next(([type]) => type === "invoke"))[1], wipe]);
    return Promise.all([
      raw.ask("call", id, [], []),
      raw.ask("call", 0, ["o", "run"], [wipe]),
      raw.ask("set", 0, ["o", "slot"], [wipe]),
      relayed,
    ]);
  });
  expect([seen, await bg(() => ran)]).toEqual([Array(4).fill(code("DENIED")), []]);
});

test("the extension's own function cannot be left as a listener, or be fed what omit drops", async ({
  bg,
  rules,
  visitRaw,
}) => {
  await bg(() => {
    globalThis.notes = [];
    host.expose(
      "o",
      opened({ add: (note) => notes.push(note), eachTab: (visit) => visit({ url: "secret" }) }),
    );
  });
  await rules([
    { path: "**", allow: ALL },
    { path: "o.eachTab", allow: ["call"], omit: ["url"] },
  ]);
  const tab = await visitRaw();
  const seen = await tab.evaluate(async () => {
    const add = await raw.ask("get", 0, ["o", "add"]);
    return Promise.all([
      raw.ask("call", 0, ["life", "onTick", "addListener"], [add]),
      raw.ask("call", 0, ["o", "eachTab"], [add]),
    ]);
  });
  expect([seen, await bg(() => notes)]).toEqual([Array(2).fill(code("DENIED")), []]);
});

test("a stream's handle can only be pulled, and nothing else can", async ({ bg, visitRaw }) => {
  await bg(() =>
    host.expose(
      "o",
      opened({
        async *feed() {
          yield 1;
        },
      }),
    ),
  );
  const tab = await visitRaw();
  const seen = await tab.evaluate(async () => {
    const [, stream] = await raw.ask("call", 0, ["o", "feed"], []);
    const [, method] = await raw.ask("get", 0, ["o", "feed"]);
    return Promise.all([
      raw.ask("keys", stream, []),
      raw.ask("pull", method, [], [true]),
      raw.ask("call", 0, ["life", "echo"], [["handle", stream]]),
      raw.ask("pull", stream, [], [true]),
    ]);
  });
  expect(seen).toEqual([code("DENIED"), code("DENIED"), code("NOT_CLONEABLE"), 1]);
});

test("restore finds only what a get would, and replaces no live handle", async ({ bg, rules, visitRaw }) => {
  await bg(() =>
    host.expose(
      "o",
      opened({ a: opened({ id: "a" }), b: opened({ id: "b" }), vault: opened({ id: "vault" }) }),
    ),
  );
  await rules([
    { path: "o.**", allow: ALL },
    { path: "o.vault", deny: ["get"] },
  ]);
  const tab = await visitRaw();
  const seen = await tab.evaluate(async () => {
    const [, a] = await raw.ask("get", 0, ["o", "a"]);
    raw.send(
      ["resume", 20],
      ["restore", a, ["o", "b"]],
      ["restore", 10, ["o", "vault"]],
      ["restore", 11, ["o", "b"]],
      ["restore", 21, ["o", "b"]],
    );
    return Promise.all([a, 10, 11, 21].map((id) => raw.ask("get", id, ["id"])));
  });
  expect(seen).toEqual(["a", code("DEAD_OBJECT"), "b", code("DEAD_OBJECT")]);
});

test("a release that crosses a re-send leaves the handle alive", async ({ visitRaw }) => {
  const tab = await visitRaw();
  const seen = await tab.evaluate(async () => {
    const [, id] = await raw.ask("get", 0, ["life", "settings"]);
    await raw.ask("get", 0, ["life", "settings"]);
    raw.send(["release", id, 1]);
    const alive = await raw.ask("get", id, ["theme"]);
    raw.send(["release", id, 1]);
    return [alive, await raw.ask("get", id, ["theme"])];
  });
  expect(seen).toEqual(["dark", code("DEAD_OBJECT")]);
});

test("a packet that a port carries whole is checked as a lane's is", async ({ open, pageUrl, hostName }) => {
  const tab = await open(pageUrl());
  const seen = await tab.content.evaluate(async (name) => {
    const port = api.runtime.connect({ name: `cowbridge/1/${name}` });
    const next = () => new Promise((resolve) => port.onMessage.addListener(resolve));
    await next();
    const ask = '[["has",1,0,["life"]]]';
    const types = [];
    for (const packet of [[], [1, {}], [ask], [ask, []], [ask, { 1: "text" }], [ask, {}]]) {
      port.postMessage(packet);
      types.push(JSON.parse(await next())[0][0]);
    }
    return types;
  }, hostName);
  expect(seen).toEqual([...Array(5).fill("fault"), "return"]);
});
