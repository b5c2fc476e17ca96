// An origin reaches only what it made, and leaves the extension what it needs.
import { allowUserScripts, expect, spelling, test } from "./support/index.js";

test("alarms", async ({ visit, bg }) => {
  await bg(() => api.alarms.create("same", { delayInMinutes: 9, periodInMinutes: 9 }));
  const [a, b] = [await visit(), await visit({ otherPort: true })];
  const create = async (period) => {
    globalThis.heard = [];
    await remote.chrome.alarms.onAlarm.addListener(({ name }) => void heard.push(name));
    await remote.chrome.alarms.create("same", { delayInMinutes: 9, periodInMinutes: period });
  };
  const read = async () =>
    (await remote.chrome.alarms.getAll()).map((one) => [one.name, one.periodInMinutes]);
  await a.evaluate(create, 1);
  await b.evaluate(create, 2);
  expect(await a.evaluate(read)).toEqual([["same", 1]]);
  // Not awaited, so that the read has to wait its turn.
  await a.evaluate(() => void remote.chrome.alarms.clearAll());
  expect([await a.evaluate(read), await b.evaluate(read)]).toEqual([[], [["same", 2]]]);
  expect(await bg(async () => (await api.alarms.get("same")).periodInMinutes)).toBe(9);

  await bg(
    () =>
      new Promise((resolve) => {
        api.alarms.onAlarm.addListener(function once() {
          api.alarms.onAlarm.removeListener(once);
          resolve();
        });
        api.alarms.create("the extension's", { when: Date.now() });
      }),
  );
  for (const [name, tab] of Object.entries({ a, b })) {
    await tab.evaluate(
      (name) => remote.chrome.alarms.create(name, { when: Date.now() }).then(() => {}),
      name,
    );
    await expect.poll(() => tab.evaluate(() => heard)).toEqual([name]);
  }
  expect(await a.evaluate(() => heard)).toEqual(["a"]);
  await bg(() => api.alarms.clearAll());
});

test("menu items, across a restart of the background", async ({
  visit,
  bg,
  stopBackground,
  browserName,
  server,
}) => {
  const update = (id) =>
    api.contextMenus.update(id, {}).then(
      () => "there",
      () => "gone",
    );
  await bg(
    () =>
      new Promise((resolve) => api.contextMenus.create({ id: "same", title: "The extension's" }, resolve)),
  );
  const [a, b] = [await visit(), await visit({ otherPort: true })];
  for (const tab of [a, b])
    expect(
      await tab.evaluate(async () => await remote.chrome.contextMenus.create({ id: "same", title: "Own" })),
    ).toBe("same");

  if (browserName === "chromium") {
    await a.evaluate(async () => {
      globalThis.heard = [];
      await remote.chrome.contextMenus.onClicked.addListener((info) => void heard.push(info));
    });
    const ids = ["", server.origin(undefined, true), server.origin()].map(
      (origin) => `${origin && `cowbridge/1 ${origin} `}same`,
    );
    await bg(
      (ids) =>
        ids.forEach((id) => api.contextMenus.onClicked.dispatch({ menuItemId: id, parentMenuItemId: id })),
      ids,
    );
    await expect
      .poll(() => a.evaluate(() => heard))
      .toEqual([{ menuItemId: "same", parentMenuItemId: "same" }]);
  }

  await stopBackground();
  const again = await visit();
  await again.evaluate(async () => await remote.chrome.contextMenus.removeAll());
  const inPage = () =>
    remote.chrome.contextMenus.update("same", {}).then(
      () => "there",
      ({ message }) => message,
    );
  expect([
    await again.evaluate(inPage),
    await (await visit({ otherPort: true })).evaluate(inPage),
    await bg(update, "same"),
  ]).toEqual(["Cannot find menu item with id same", "there", "there"]);
  await bg(() => api.contextMenus.removeAll());
});

test("notifications", async ({ visit, bg, browserName }) => {
  test.skip(browserName === "firefox", "With no desktop, Firefox closes a notification at once");
  const note = { type: "basic", title: "Title", message: "Message", iconUrl: "/icon.png" };
  await bg((note) => api.notifications.create("the extension's", note), note);
  const tab = await visit();
  const seen = await tab.evaluate(
    async (note) => {
      const { notifications } = remote.chrome;
      const { promise, resolve } = Promise.withResolvers();
      await notifications.onClosed.addListener(resolve);
      await notifications.create("own", note);
      const before = [await notifications.getAll(), await notifications.clear("the extension's")];
      return [...before, await notifications.clear("own"), await promise];
    },
    {
      ...note,
      iconUrl: await bg(
        async () => `data:image/png;base64,${(await (await fetch("/icon.png")).bytes()).toBase64()}`,
      ),
    },
  );
  expect(seen).toEqual([{ own: true }, false, true, "own"]);
  expect(await bg(() => api.notifications.clear("the extension's"))).toBe(true);
});

test("registered scripts, page rules and tab values", async ({ driver, visit, rules, bg, browserName }) => {
  await allowUserScripts(driver, browserName);
  await rules([
    ...spelling("scripting", "userScripts", "declarativeContent", "sessions"),
    { path: "life.who", allow: ["call"] },
  ]);
  const tab = await visit();
  const tabId = await tab.evaluate(async () => (await remote.life.who()).tabId);
  await bg(async (tabId) => {
    const script = { id: "kept", matches: ["http://none.localhost/*"] };
    await api.scripting.registerContentScripts([{ ...script, js: ["title.js"] }]);
    await api.userScripts.register([{ ...script, id: "kept too", js: [{ file: "title.js" }] }]);
    if (api.sessions.setTabValue) return api.sessions.setTabValue(tabId, "kept", 1);
    const { onPageChanged, PageStateMatcher, ShowAction } = chrome.declarativeContent;
    const rule = { id: "kept", conditions: [new PageStateMatcher({})], actions: [new ShowAction()] };
    await new Promise((resolve) => onPageChanged.addRules([rule], resolve));
  }, tabId);

  const seen = await tab.evaluate(async (tabId) => {
    const { scripting, userScripts, declarativeContent, sessions } = remote.chrome;
    const seen = [await scripting.getRegisteredContentScripts(), await userScripts.getScripts()];
    for (const filter of [undefined, {}, { ids: [] }, { ids: ["kept"] }, { ids: ["kept too"] }])
      await Promise.allSettled([scripting.unregisterContentScripts(filter), userScripts.unregister(filter)]);
    if (await has(sessions, "getTabValue")) {
      seen.push((await sessions.getTabValue(tabId, "kept")) ?? []);
      await sessions.removeTabValue(tabId, "kept");
    } else {
      seen.push(await declarativeContent.onPageChanged.getRules());
      for (const ids of [undefined, [], ["kept"]]) await declarativeContent.onPageChanged.removeRules(ids);
    }
    return seen;
  }, tabId);
  expect(seen).toEqual([[], [], []]);

  const kept = await bg(async (tabId) => {
    const counts = [
      (await api.scripting.getRegisteredContentScripts()).length,
      (await api.userScripts.getScripts()).length,
    ];
    await Promise.all([api.scripting.unregisterContentScripts(), api.userScripts.unregister()]);
    if (api.sessions.getTabValue) return [...counts, await api.sessions.getTabValue(tabId, "kept")];
    const { onPageChanged } = chrome.declarativeContent;
    const { length } = await new Promise((resolve) => onPageChanged.getRules(resolve));
    await new Promise((resolve) => onPageChanged.removeRules(undefined, resolve));
    return [...counts, length];
  }, tabId);
  expect(kept).toEqual([1, 1, 1]);
});

test("request rules", async ({ visit, rules, bg }) => {
  await rules(spelling("declarativeNetRequest"));
  const blocking = (urlFilter) => ({
    addRules: [{ id: 1, condition: { urlFilter }, action: { type: "block" } }],
  });
  await bg((options) => api.declarativeNetRequest.updateDynamicRules(options), blocking("kept.localhost"));
  const [a, b] = [await visit(), await visit({ otherPort: true })];
  const update = async (options) => {
    await remote.chrome.declarativeNetRequest.updateDynamicRules(options);
    return (await remote.chrome.declarativeNetRequest.getDynamicRules()).map((rule) => [
      rule.id,
      rule.condition.urlFilter,
    ]);
  };
  expect(await a.evaluate(update, blocking("one.localhost"))).toEqual([[1, "one.localhost"]]);
  expect(await b.evaluate(update, { removeRuleIds: [1], ...blocking("two.localhost") })).toEqual([
    [1, "two.localhost"],
  ]);
  expect(await a.evaluate(update, {})).toEqual([[1, "one.localhost"]]);
  for (const tab of [a, b]) expect(await tab.evaluate(update, { removeRuleIds: [1] })).toEqual([]);
  expect(await bg(() => api.declarativeNetRequest.getDynamicRules())).toMatchObject(
    blocking("kept.localhost").addRules,
  );
  await bg(() => api.declarativeNetRequest.updateDynamicRules({ removeRuleIds: [1] }));
});

/** Writes ever smaller values until not even a small one fits. Gives the last error. */
async function fill([area, largest, unit]) {
  let error;
  for (let size = largest, count = 0; size >= largest / 64;) {
    const value = typeof unit === "string" ? unit.repeat(size) : Array(size).fill(unit);
    await remote.chrome.storage[area].set({ [count++]: value }).catch(({ code, message }) => {
      error = { code, message };
      size = Math.floor(size / 4);
    });
  }
  return error;
}

for (const [area, largest, unit, kept] of [
  ["local", 1_000_000, "<", 2_000_000],
  ["session", 2_000_000, "x", 2_000_000],
  ["session", 50_000, 0, 2_000_000],
  ["sync", 8000, "x", 8000],
]) {
  test(`a page that fills storage.${area} with ${unit} leaves the extension room`, async ({
    visit,
    bg,
    browserName,
  }) => {
    test.skip(area === "local" && browserName === "firefox", "Firefox's quota for it is a share of the disk");
    const tab = await visit();
    expect(await tab.evaluate(fill, [area, largest, unit])).toEqual({
      code: "LIMIT",
      message: `storage.${area} has no more room for pages: the rest is kept for the extension`,
    });
    await bg(([area, size]) => api.storage[area].set({ own: "x".repeat(size) }), [area, kept]);
    // What adds nothing still fits.
    await tab.evaluate(async (area) => await remote.chrome.storage[area].set({ 0: "small" }), area);
    await bg((area) => api.storage[area].clear(), area);
  });
}

test("pages leave the extension items and writes in storage.sync, and alarms", async ({
  visit,
  bg,
  browserName,
}) => {
  const tab = await visit();
  const seen = await tab.evaluate(async (isChromium) => {
    const { storage, alarms } = remote.chrome;
    const items = (count) => Object.fromEntries(Array.from({ length: count }, (_, index) => [index, 1]));
    const codes = async (count, task) => [
      ...new Set(await Promise.all(Object.keys(items(count)).map((key) => codeOf(task(key))))),
    ];
    const seen = [await codeOf(storage.sync.set(items(385))), await codeOf(storage.sync.set(items(384)))];
    if (!isChromium) return seen;
    return [
      ...seen,
      await codes(120, () => storage.sync.set({ 0: 2 })),
      await codes(380, (name) => alarms.create(name, { delayInMinutes: 9 })),
    ];
  }, browserName === "chromium");
  const thenRefused = ["no failure", "LIMIT"];
  expect(seen).toEqual([
    "LIMIT",
    "no failure",
    ...(browserName === "chromium" ? [thenRefused, thenRefused] : []),
  ]);
  await bg(async () => {
    await api.storage.sync.set({ own: 1 });
    await api.alarms.create("own", { delayInMinutes: 9 });
    await Promise.all([api.storage.sync.clear(), api.alarms.clearAll()]);
  });
});

test("an author caps each origin's share, and what was stored before still opens", async ({
  visitNewHost,
  bg,
  server,
}) => {
  await bg(
    (origin) => api.storage.local.set({ [`cowbridge/1 ${origin} old`]: "x".repeat(200) }),
    server.origin(),
  );
  const [a, b] = [await visitNewHost({}), await visitNewHost({}, { page: { otherPort: true } })];
  await bg((name) => hosts[name].exposeChrome({ storageBytes: 100 }), a.hostName);
  const set = (items) => failure(remote.chrome.storage.local.set(items));
  const over = (bytes) => ({
    name: "BridgeError",
    code: "LIMIT",
    message: `Over the "storageBytes" limit of 100: this origin would hold ${bytes} bytes`,
  });
  expect(await b.evaluate(set, { k: "x".repeat(97) })).toBe("no failure");
  expect(await b.evaluate(set, { k: "x".repeat(98) })).toEqual(over(101));
  expect(await a.evaluate(async () => await remote.chrome.storage.local.get())).toEqual({
    old: "x".repeat(200),
  });
  expect(await a.evaluate(set, { k: 1 })).toEqual(over(207));
  expect(await a.evaluate(set, { old: "x".repeat(150) })).toBe("no failure");
  await expect(bg((name) => hosts[name].exposeChrome({ storageBytes: -1 }), a.hostName)).rejects.toThrow(
    "storageBytes",
  );
  await bg(() => api.storage.local.clear());
});
