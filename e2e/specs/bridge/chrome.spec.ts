import { ALL, expect, test } from "./support/index.js";

/** Defines `next(event, test)`: once the listener is on, gives `{ payload }`, a promise of the first match. */
const defineNext = () => {
  globalThis.next = async (event, isWanted = () => true) => {
    const { promise, resolve } = Promise.withResolvers();
    await event.addListener((...payload) => void (isWanted(...payload) && resolve(payload)));
    return { payload: promise };
  };
};

test("tabs and windows, with their events", async ({ visit, server, bg }) => {
  const tab = await visit();
  await tab.evaluate(defineNext);
  const url = server.page({ html: "<title>Made</title>" });
  const seen = await tab.evaluate(async (url) => {
    const { tabs, windows } = remote.chrome;
    const [created, titled, removed, opened] = await Promise.all([
      next(tabs.onCreated),
      next(tabs.onUpdated, (_, change) => change.title === "Made"),
      next(tabs.onRemoved),
      next(windows.onCreated),
    ]);
    const { id } = await tabs.create({ url, active: false });
    const ids = [(await created.payload)[0].id, (await titled.payload)[0]];
    const found = (await tabs.query({ title: "Made" })).map((tab) => tab.url);
    const pinned = await tabs.update(id, { pinned: true }).pinned;
    await tabs.remove(id);
    ids.push((await removed.payload)[0]);
    const window = await windows.create({ url: "about:blank" });
    const sameWindow =
      (await opened.payload)[0].id === window.id &&
      (await windows.getAll()).some(({ id }) => id === window.id);
    await windows.remove(window.id);
    const gone = await failure(tabs.get(id));
    return {
      ids: ids.map((other) => other === id),
      found,
      pinned,
      sameWindow,
      gone: gone.message.includes(id),
      none: await tabs.TAB_ID_NONE,
    };
  }, url);
  expect(seen).toEqual({
    ids: [true, true, true],
    found: [url],
    pinned: true,
    sameWindow: true,
    gone: true,
    none: -1,
  });
  expect(await bg(() => realListeners.size)).toBe(4);
});

test("bookmarks, history, alarms and runtime, with their events", async ({ visit, extension }) => {
  const tab = await visit();
  await tab.evaluate(defineNext);
  const seen = await tab.evaluate(async () => {
    const { bookmarks, history, alarms, runtime } = remote.chrome;
    const url = `http://marked.localhost/${Math.random()}`;
    const [marked, visited, rang] = await Promise.all([
      next(bookmarks.onCreated),
      next(history.onVisited, (item) => item.url === url),
      next(alarms.onAlarm),
    ]);
    const { id } = await bookmarks.create({ title: "Marked", url });
    await history.addUrl({ url });
    await alarms.create("soon", { when: Date.now() + 50 });
    const result = {
      bookmark: [(await marked.payload)[1].title, (await bookmarks.search({ url })).length],
      history: [(await visited.payload).length, (await history.getVisits({ url })).length],
      alarm: (await rang.payload)[0].name,
      runtime: [
        await runtime.id,
        await runtime.getManifest().name,
        await new Promise((resolve) => runtime.getPlatformInfo(({ os }) => resolve(typeof os))),
      ],
    };
    await bookmarks.remove(id);
    return result;
  });
  expect(seen).toEqual({
    bookmark: ["Marked", 1],
    history: [1, 1],
    alarm: "soon",
    runtime: [extension.id, "bridge", "string"],
  });
});

test("only granted namespaces show, read-only, and a removed listener leaves the real event", async ({
  visit,
  bg,
}) => {
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    const { chrome } = remote;
    const listener = () => {};
    await Promise.all([
      chrome.tabs.onCreated.addListener(listener),
      chrome.tabs.onCreated.addListener(listener),
    ]);
    const held = [await chrome.tabs.onCreated.hasListener(listener)];
    await chrome.tabs.onCreated.removeListener(listener);
    held.push(await chrome.tabs.onCreated.hasListener(listener));
    const names = await keys(chrome);
    return [
      held,
      ["tabs", "alarms", "downloads"].map((name) => names.includes(name)),
      await codeOf(set(chrome.tabs, "query", 1)),
      await chrome.tabs.TabStatus.LOADING,
    ];
  });
  expect([seen, await bg(() => realListeners.size)]).toEqual([
    [[true, false], [true, true, false], "DENIED", "loading"],
    0,
  ]);
});

test("a wildcard never reaches a dangerous API, and a rule that names it does", async ({
  rules,
  visitRaw,
}) => {
  const tab = await visitRaw();
  const attempt = () => {
    const paths = [
      "cookies.getAllCookieStores",
      "scripting.getRegisteredContentScripts",
      "permissions.getAll",
      "management.getSelf",
      "runtime.reload",
      "runtime.sendMessage",
      "runtime.onConnect.addListener",
      "tabs.sendMessage",
      "tabs.captureVisibleTab",
    ];
    return Promise.all(
      paths.map(async (path) => (await raw.ask("call", 0, ["chrome", ...path.split(".")], [])).code ?? "ran"),
    );
  };
  const wildcards = ["**", "chrome.**", "chrome.*.*", "chrome.runtime.**", "chrome.tabs.*"].map((path) => ({
    path,
    allow: ALL,
  }));
  await rules(wildcards);
  expect(await tab.evaluate(attempt)).toEqual(Array(9).fill("DENIED"));
  await rules([...wildcards, { path: "chrome.cookies.*", allow: ["call"] }]);
  expect(await tab.evaluate(attempt)).toEqual(["ran", ...Array(8).fill("DENIED")]);
});

test("addresses are held to http, https and about:blank", async ({ visitRaw, bg }) => {
  const tab = await visitRaw();
  const before = await bg(async () => (await api.tabs.query({})).length);
  const seen = await tab.evaluate(async () => {
    const bad = [
      "file:///etc/hostname",
      " JavaScript:1",
      "java\nscript:1",
      "data:text/html,x",
      "chrome://settings",
      "about:config",
      "lane.html",
      "//a.localhost",
      "view-source:http://a.localhost",
      `blob:${origin}/x`,
    ];
    const call = async (path, ...args) =>
      (await raw.ask("call", 0, ["chrome", ...path.split(".")], args)).code;
    const calls = bad.flatMap((url) => [
      call("tabs.create", { url }),
      call("tabs.update", 1, { url }),
      call("windows.create", { url: [["about:blank", url]] }),
      call("bookmarks.create", { url }),
      call("history.addUrl", { url }),
      call("runtime.setUninstallURL", url),
    ]);
    return [
      await Promise.all(calls),
      await call("tabs.create", { url: ["url", bad[0]] }),
      await call("tabs.query", { url: "*://*/*" }),
    ];
  });
  expect(seen).toEqual([Array(60).fill("DENIED"), "DENIED", undefined]);
  expect(await bg(async () => (await api.tabs.query({})).length)).toBe(before);
});

test("storage is partitioned by origin, onChanged and clear included", async ({ visit, bg }) => {
  await bg(() => api.storage.local.set({ key: "the extension's" }));
  const [a, b] = [await visit(), await visit({ otherPort: true })];
  for (const [index, tab] of [a, b].entries()) {
    await tab.evaluate(async (value) => {
      const { storage } = remote.chrome;
      globalThis.heard = [];
      await storage.onChanged.addListener(
        (changes, area) => void heard.push(`${area} ${Object.keys(changes)} ${changes.key?.newValue}`),
      );
      await storage.local.onChanged.addListener((changes) => void heard.push(`own ${Object.keys(changes)}`));
      await storage.local.set({ key: value });
    }, index);
  }
  const read = async () => {
    const { local } = remote.chrome.storage;
    return Promise.all([
      local.get(),
      local.get("key"),
      local.get(["key", "none"]),
      local.get({ key: 9, none: 9 }),
      local.getKeys(),
      local.getBytesInUse(null).then(Boolean),
    ]);
  };
  const holding = (key) => [{ key }, { key }, { key }, { key, none: 9 }, ["key"], true];
  expect(await a.evaluate(read)).toEqual(holding(0));
  // Not awaited, so that the reads have to wait their turn.
  await a.evaluate(() => void remote.chrome.storage.local.clear());
  expect(await a.evaluate(read)).toEqual([{}, {}, {}, { key: 9, none: 9 }, [], false]);
  expect(await b.evaluate(read)).toEqual(holding(1));
  expect(await bg(() => api.storage.local.get("key"))).toEqual({ key: "the extension's" });
  await expect
    .poll(() => a.evaluate(() => heard.toSorted()))
    .toEqual(["local key 0", "local key undefined", "own key", "own key"]);
  expect(await b.evaluate(() => heard.toSorted())).toEqual(["local key 1", "own key"]);
  const closed = await b.evaluate(async () => {
    const { storage } = remote.chrome;
    await storage.local.remove("key");
    return [await storage.local.get(null), await storage.managed, await storage.local.setAccessLevel];
  });
  expect(closed).toEqual([{}, undefined, undefined]);
});

test("storage keeps format 1 under the keys that the docs give", async ({ visit, bg, server }) => {
  await bg(
    (origin) => api.storage.local.set({ [`cowbridge/1 ${origin} old key`]: { kept: true } }),
    server.origin(),
  );
  const tab = await visit();
  expect(await tab.evaluate(async () => await remote.chrome.storage.local.get(null))).toEqual({
    "old key": { kept: true },
  });
  await tab.evaluate(async () => await remote.chrome.storage.local.clear());
});

test("a handle cannot be stored to read what its map hides", async ({ bg, visitRaw }) => {
  await bg(() => host.expose("o", cow({ token: "s3cret" }, {})));
  const tab = await visitRaw();
  const seen = await tab.evaluate(async () => {
    const handle = await raw.ask("get", 0, ["o"]);
    const storage = (method, value) => raw.ask("call", 0, ["chrome", "storage", "session", method], [value]);
    const answers = await Promise.all([
      storage("set", handle),
      storage("set", { deep: [[["map", 1, handle]]] }),
      storage("get", handle),
    ]);
    return [answers.map(({ code }) => code), await storage("get", null)];
  });
  expect(seen).toEqual([Array(3).fill("DENIED"), {}]);
});

test("a runtime event reaches a page whose rule names it, and the page cannot answer", async ({
  rules,
  visit,
}) => {
  await rules([{ path: "chrome.runtime.onMessage.addListener", allow: ["call"] }]);
  const tab = await visit();
  await tab.evaluate(
    async () => await remote.chrome.runtime.onMessage.addListener((message) => (globalThis.heard = message)),
  );
  const answer = await tab.content.evaluate(() => api.runtime.sendMessage("hello").catch(() => undefined));
  await expect.poll(() => tab.evaluate(() => globalThis.heard)).toBe("hello");
  expect(answer).toBeUndefined();
});
