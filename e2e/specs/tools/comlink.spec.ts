import { ALL, denied, expect, test } from "../bridge/support/index.js";

let tab;
test.beforeEach(async ({ bg, rules, visit, server }) => {
  await bg(() => {
    class Draft {
      constructor(text) {
        this.text = text;
      }
    }
    cow(Draft.prototype, { text: "rw" });
    const settings = opened({ theme: "dark" });
    globalThis.notes = opened({
      title: "Inbox",
      settings,
      Draft,
      log: [],
      onAdded: makeEvent(),
      add: (text) => notes.log.push(text),
      map: (items, callback) => Promise.all(items.map((item) => callback(item))),
      lend: (callback) => callback(settings),
      isSettings: (value) => value === settings,
      nested: () => [settings],
      stream: () => new Blob(["text"]).stream(),
      async *count() {
        yield 1;
      },
      wipe: () => (notes.wiped = true),
      fail() {
        throw Object.assign(new RangeError("Full"), { code: 507 });
      },
    });
    notes.token = "s3cret";
    host.expose("notes", notes);
  });
  await rules([
    { path: "notes.**", allow: ALL },
    { path: "notes.wipe", deny: ["call"] },
    { path: "notes.log", deny: ["set"] },
    { path: "chrome.runtime.getPlatformInfo", allow: ["call"] },
  ]);
  tab = await visit({
    html: `<script src="${server.script("e2e/specs/tools/support/comlink-page.ts")}"></script>`,
  });
  await tab.evaluate(() => void (globalThis.api = Comlink.wrap(comlinkEndpoint(bridge))));
});

test("gets, sets, calls and constructs", async () => {
  const seen = await tab.evaluate(async () => {
    const before = await api.notes.title;
    api.notes.title = "Done";
    const draft = await new api.notes.Draft("milk");
    const second = Comlink.wrap(await api[Comlink.createEndpoint]());
    return [
      before,
      await second.notes.title,
      await api.notes.add("a"),
      await api.notes.add.apply(api.notes, ["b"]),
      await draft.text,
      await (await api.notes.settings).theme,
      await new Response(await api.notes.stream()).text(),
      Object.keys(await api.chrome.runtime.getPlatformInfo()).includes("os"),
    ];
  });
  expect(seen).toEqual(["Inbox", "Done", 1, 2, "milk", "dark", "text", true]);
});

test("the map and the rules hold, and errors keep their code", async ({ bg }) => {
  const seen = await tab.evaluate(async () => {
    const refused = new Promise((resolve) =>
      addEventListener("unhandledrejection", (event) => (event.preventDefault(), resolve(event.reason.code))),
    );
    api.notes.log = ["forged"];
    return [
      await api.notes.token,
      await failure(api.notes.wipe()),
      await codeOf(api.chrome.tabs.query({})),
      await refused,
      await failure(api.notes.fail()),
      await codeOf(api.notes.nested()),
      await codeOf(api.notes.count()),
    ];
  });
  const full = { name: "RangeError", code: 507, message: "Full" };
  expect(seen).toEqual([
    undefined,
    denied("wipe"),
    "DENIED",
    "DENIED",
    full,
    "NOT_CLONEABLE",
    "NOT_CLONEABLE",
  ]);
  expect(await bg(() => [notes.wiped, notes.log])).toEqual([undefined, []]);
});

test("a path never leads into the page's own prototypes", async () => {
  const seen = await tab.evaluate(async () => {
    addEventListener("unhandledrejection", (event) => event.preventDefault());
    api["__proto__"].polluted = true;
    return [
      await codeOf(api.notes.constructor("return 1")),
      await api.constructor.name,
      "polluted" in Object.prototype,
    ];
  });
  expect(seen).toEqual(["DENIED", undefined, false]);
});

test("callbacks run, in order with other calls, and get handles", async ({ bg }) => {
  const seen = await tab.evaluate(async () => {
    api.notes.add(
      "first",
      Comlink.proxy(() => {}),
    );
    api.notes.add("second");
    return [
      await api.notes.map(
        [1, 2],
        Comlink.proxy(async (n) => n * 10),
      ),
      await api.notes.lend(Comlink.proxy(async (settings) => await settings.theme)),
      await codeOf(api.notes.lend(Comlink.proxy(() => Promise.reject(new SyntaxError("No"))))),
    ];
  });
  expect(seen).toEqual([[10, 20], "dark", "SyntaxError"]);
  expect(await bg(() => notes.log)).toEqual(["first", "second"]);
});

test("a listener can be removed, and a handle passed back", async ({ bg }) => {
  await tab.evaluate(async () => {
    globalThis.heard = [];
    globalThis.listener = Comlink.proxy((text) => void heard.push(text));
    await api.notes.onAdded.addListener(listener);
  });
  await bg(() => notes.onAdded.emit("milk"));
  await expect.poll(() => tab.evaluate(() => heard)).toEqual(["milk"]);
  await tab.evaluate(() => api.notes.onAdded.removeListener(listener));
  expect(await bg(() => notes.onAdded.listeners.length)).toBe(0);

  const same = await tab.evaluate(async () => [
    await api.notes.isSettings(await api.notes.settings),
    await api.notes.isSettings(api.notes.settings),
  ]);
  expect(same).toEqual([true, true]);
});

test("the last release frees a handle, unless the page holds it too", async ({ bg }) => {
  const handles = () => bg(() => host.stats().handles);
  await tab.evaluate(async () => {
    globalThis.own = await remote.notes.settings;
    globalThis.held = [await api.notes.settings, await api.notes.onAdded, await api.notes.onAdded];
  });
  expect(await handles()).toBe(2);
  const stillWorks = await tab.evaluate(async () => {
    held[0][Comlink.releaseProxy]();
    held[1][Comlink.releaseProxy]();
    return held[2].hasListener(Comlink.proxy(() => {}));
  });
  expect(stillWorks).toBe(false);
  await tab.evaluate(() => held[2][Comlink.releaseProxy]());
  await expect.poll(handles).toBe(1);
  expect(await tab.evaluate(async () => await own.theme)).toBe("dark");
});

test("a Web Worker uses a transferred endpoint", async ({ server, bg }) => {
  const seen = await tab.evaluate((script) => {
    const port = comlinkEndpoint(bridge);
    return Comlink.wrap(new Worker(script))(Comlink.transfer(port, [port]));
  }, server.script("e2e/specs/tools/support/comlink-worker.ts"));
  expect(seen).toEqual({
    title: "From the worker",
    token: undefined,
    mapped: [10, 20],
    text: "milk",
    denied: "DENIED",
  });
  await expect.poll(() => bg(() => host.stats().handles)).toBe(0);
});

test("calls reject once the bridge is closed, and a non-bridge is refused", async () => {
  expect(await tab.evaluate(() => (bridge.close(), codeOf(api.notes.add("late"))))).toBe("DEAD_OBJECT");
  await expect(tab.evaluate(() => comlinkEndpoint(connect({ timeout: 1e9 })))).rejects.toThrow(
    "needs the bridge",
  );
});

test("a method may have any name, and a function keeps its call and apply", async ({
  bg,
  rules,
  hostName,
}) => {
  const names = ["call", "apply", "catch", "finally", "toString", "toJSON", "schedule"];
  await bg((names) => {
    const methods = Object.fromEntries(names.map((name) => [name, (value) => `${name} ${value}`]));
    host.expose("rpc", opened({ ...methods, inner: opened({ call: opened({ run: () => "deep" }) }) }));
  }, names);
  // With no right to read, the endpoint cannot look at what it calls.
  for (const allow of [ALL, ["call"]]) {
    await rules([{ path: "rpc.**", allow }]);
    const seen = await tab.evaluate(
      ([names, name]) => {
        const { rpc } = Comlink.wrap(comlinkEndpoint(createClient({ name })));
        const others = [rpc.inner.call.run(), rpc.catch.call(null, 2), rpc.catch.apply(null, [3])];
        return Promise.all([...names.map((key) => rpc[key](1)), ...others]);
      },
      [names, hostName],
    );
    expect(seen).toEqual([...names.map((name) => `${name} 1`), "deep", "catch 2", "catch 3"]);
  }
});
