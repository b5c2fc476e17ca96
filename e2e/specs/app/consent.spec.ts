import { appears, count, CREATE, expect, fill, QUERY, shows, test, text } from "./app.js";

const ASK_QUERY = { path: QUERY.path, ask: ["call"] };
const LIST = expect.any(Array);

test("a newcomer lets one site list their tabs, sees what it did, and takes the right back", async ({
  app,
  background,
  findTab,
  extension,
}) => {
  const site = await app.site();
  await site.tab.evaluate(() => void (globalThis.waiting = cowbridge.connect({ timeout: 25_000 })));
  const popup = await app.popup();
  await shows(popup, "Off.", "#state");
  await popup.click(".switch");
  await site.tab.evaluate(async () => void (globalThis.bridge = await waiting));
  expect(await site.call("chrome.tabs.query", {})).toBe("DENIED");

  const given = await site.start("request", [QUERY]);
  const asked = await text(await app.prompt());
  for (const words of [site.origin, "List your open tabs", "Medium risk"]) expect(asked).toContain(words);
  await app.answer("always");
  expect(await given()).toBe(true);
  const tabs = await site.call("chrome.tabs.query", {});
  const own = tabs.find(({ url }) => url?.startsWith(site.origin));
  await expect
    .poll(() => background.evaluate((tabId) => chrome.action.getBadgeText({ tabId }), own.id))
    .toBe("2");
  expect(await background.evaluate(() => chrome.action.getBadgeText({}))).toBe("");

  await shows(popup, "1 allowed, 1 denied", "#use");
  await popup.click("#activity");
  const log = await findTab(extension.url("extension/app/options/"));
  await shows(log, "your grant of chrome.tabs.query allows call", "tr.allowed");
  await log.close();

  await popup.click(".revoke");
  await appears(popup, ".grant", 0);
  expect(await site.call("chrome.tabs.query", {})).toBe("DENIED");
  expect(await popup.errors()).toEqual([]);
});

test("a grant for a visit outlives the background, and ends with the page", async ({
  app,
  stopBackground,
}) => {
  const site = await app.switchedOn();
  await app.grant(site, [QUERY], "visit");
  await stopBackground();
  const other = await app.connected();
  expect(await other.call("chrome.tabs.query", {})).toEqual(LIST);

  await site.tab.goto(`${site.origin}/sdk.js`);
  await expect.poll(() => other.call("chrome.tabs.query", {})).toBe("DENIED");
});

test("a visit that ends while the background is stopped leaves no grant", async ({ app, stopBackground }) => {
  const site = await app.switchedOn();
  await app.grant(site, [QUERY], "visit");
  const url = await site.tab.evaluate(() => location.href);
  await stopBackground();
  await site.tab.goto(url);
  await site.connect();
  expect(await site.call("chrome.tabs.query", {})).toBe("DENIED");
});

test("an ask rule holds a call until the answer, and always allow keeps the rule's conditions", async ({
  app,
}) => {
  await app.setRules({
    ...ASK_QUERY,
    omit: ["url"],
    args: [{ type: "object", maxProperties: 0 }],
    rate: { calls: 2, seconds: 600 },
  });
  const site = await app.connected();
  const outcome = await site.start("chrome.tabs.query", {});
  await app.answer("always");
  expect((await outcome())[0]).toHaveProperty("id");

  expect(await site.call("chrome.tabs.query", { active: true })).toBe("DENIED");
  expect(JSON.stringify(await site.call("chrome.tabs.query", {}))).toMatch(/^\[\{(?!.*"url")/);
  expect(await site.call("chrome.tabs.query", {})).toBe("LIMIT");

  // With the rule gone, the answer to it must not turn into a right with no conditions.
  await app.setRules({ path: "chrome.tabs.get", allow: ["call"] });
  expect(await site.call("chrome.tabs.query", {})).toBe("DENIED");
});

test("block is remembered until it is lifted, and closing denies only once", async ({ app }) => {
  await app.setRules(ASK_QUERY);
  const site = await app.connected();
  for (const choice of ["close", "block"]) {
    const outcome = await site.start("chrome.tabs.query", {});
    await app.answer(choice);
    expect(await outcome()).toBe("DENIED");
  }
  expect(await site.call("chrome.tabs.query", {})).toBe("DENIED");
  expect(await site.call("request", [QUERY])).toBe(false);

  const popup = await app.popup();
  await shows(popup, "Blocked", ".grant");
  await popup.click(".revoke");
  await appears(popup, ".grant", 0);
  await app.grant(site, [QUERY]);
});

test("requests share one window, and what comes after it is shown waits for the next", async ({ app }) => {
  await app.setRules({ path: "chrome.tabs.*", ask: ["call"] });
  const site = await app.connected();
  await site.tab.evaluate(() => {
    const { tabs } = bridge.remote.chrome;
    globalThis.all = Promise.all([tabs.getCurrent(), ...Array.from({ length: 30 }, () => tabs.query({}))]);
  });
  const prompt = await app.prompt();
  const same = await site.start("chrome.tabs.query", {});
  const more = await site.start("chrome.tabs.remove", 123456);
  await appears(prompt, "#always[aria-disabled=false]");
  expect(await count(prompt, ".rows li")).toBe(2);
  expect(await app.promptWindows()).toHaveLength(1);

  await app.answer("always");
  expect(await site.tab.evaluate(async () => (await all).length)).toBe(31);
  expect(await same()).toEqual(LIST);
  await shows(await app.prompt(), "Close your tabs");
  await app.answer("close");
  expect(await more()).toBe("DENIED");
});

test("a site that keeps being turned down is not heard, from any subdomain or after a restart", async ({
  app,
  stopBackground,
}) => {
  await app.setRules({ ...ASK_QUERY, origins: ["http://*.localhost:*"] });
  const site = await app.connected("one.spam.localhost");
  for (const choice of ["close", "close"]) await app.grant(site, [QUERY], choice);
  // Withdrawing a prompt counts too, or a site could flash windows for ever.
  await site.start("request", [QUERY]);
  await app.prompt();
  await site.tab.close();
  await expect.poll(app.promptWindows).toEqual([]);

  await stopBackground();
  const sibling = await app.connected("two.spam.localhost");
  expect(await sibling.call("chrome.tabs.query", {})).toBe("DENIED");

  const popup = await app.popup();
  await popup.click(".unmute");
  await appears(popup, ".unmute", 0);
  await app.grant(sibling, [QUERY]);
});

test("a click that no person made wins nothing, and coming to the front starts the wait again", async ({
  app,
}) => {
  const site = await app.switchedOn();
  const outcome = await site.start("request", [QUERY]);
  const prompt = await app.prompt();
  await appears(prompt, "#always[aria-disabled=false]");
  // In one task, so that a slow machine cannot let the wait run out: the window comes to the front again.
  const armedAfterFocus = await prompt.evaluate(async () => {
    document.querySelector("#always").click();
    dispatchEvent(new Event("focus"));
    await Promise.resolve();
    return document.querySelector("#always").ariaDisabled;
  });
  expect(armedAfterFocus).toBe("true");
  await app.answer("close");
  expect(await outcome()).toBe(false);
});

test("a press that begins before the buttons are armed does nothing when it ends", async ({ app }) => {
  const site = await app.switchedOn();
  const outcome = await site.start("request", [QUERY]);
  const prompt = await app.prompt();
  // Once it has armed, the only timer that the page sets is that of the next wait.
  await appears(prompt, "#always[aria-disabled=false]");
  await prompt.evaluate(() => {
    globalThis.setTimeout = (task) => void (globalThis.arm = task);
    dispatchEvent(new Event("focus"));
    globalThis.clicked = [];
    addEventListener("click", ({ target }) => clicked.push(target.id), { capture: true });
  });
  await prompt.mouseDown("#always");
  await prompt.evaluate(() => arm());
  await appears(prompt, "#always[aria-disabled=false]");
  expect(await prompt.evaluate(() => clicked)).toEqual([]);
  await prompt.mouseUp();
  await expect.poll(() => prompt.evaluate(() => clicked)).toEqual(["always"]);
  await app.answer("block");
  expect(await outcome()).toBe(false);
});

test("a waiting call is judged again by the policy of the moment", async ({ app }) => {
  await app.setRules(ASK_QUERY);
  // Before the prompt: Firefox would open the tab in the prompt's window, which the new rule closes.
  const options = await app.options("policy");
  const site = await app.connected();
  const outcome = await site.start("chrome.tabs.query", {});
  await app.prompt();
  await app.saveRules(options, [ASK_QUERY, { path: "chrome.tabs.*", deny: ["call"] }]);
  expect(await outcome()).toBe("DENIED");
  await expect.poll(app.promptWindows).toEqual([]);
});

test("a prompt closes when the background stops, and its call settles", async ({ app, stopBackground }) => {
  const site = await app.switchedOn();
  const outcome = await site.start("request", [QUERY]);
  await app.prompt();
  await stopBackground();
  expect(await outcome()).toBe("OUTCOME_UNKNOWN");
  await expect.poll(app.promptWindows).toEqual([]);
});

test("an ask rule gets the optional permission that it needs", async ({ app, background }) => {
  const isGiven = () => background.evaluate(() => chrome.permissions.contains({ permissions: ["idle"] }));
  await app.setRules(
    { path: "chrome.idle.queryState", ask: ["call"] },
    { path: "chrome.history.search", allow: ["call"] },
  );
  const site = await app.connected();
  expect(await isGiven()).toBe(false);
  const outcome = await site.start("chrome.idle.queryState", 60);
  await shows(await app.prompt(), "idle", "#permission");
  await app.answer("always");
  expect(await outcome()).toMatch(/^(?:active|idle|locked)$/);
  expect(await isGiven()).toBe(true);

  expect(await site.call("chrome.history.search", { text: "" })).toBe("DENIED");
  await shows(await app.options(), "until the browser lets cowbridge use: history");
});

test("nothing is asked about that the extension could not then do", async ({ app }) => {
  const futile = [
    "chrome.tabs.captureVisibleTab",
    "chrome.tabs.nonsense",
    "chrome.bookmarks.nonsense",
    "chrome.downloads.open",
    "chrome.management.getAll",
    "chrome.runtime.sendNativeMessage",
    "chrome.storage.managed.get",
    "chrome.tabs.executeScript",
  ];
  await app.setRules(
    { path: "chrome.tabs.captureVisibleTab", ask: ["call"] },
    { path: "chrome.bookmarks.nonsense", ask: ["call"] },
  );
  const site = await app.connected();
  for (const path of futile)
    expect(await site.call("request", [QUERY, { path, actions: ["call"] }]), path).toBe(false);
  for (const path of ["chrome.tabs.captureVisibleTab", "chrome.bookmarks.nonsense"])
    expect(await site.call(path)).toBe("DENIED");
  expect(await app.promptWindows()).toEqual([]);

  const options = await app.options("test");
  await fill(options, "[name=site]", site.origin);
  await fill(options, "[name=path]", futile[0]);
  await options.click("#run-test");
  for (const words of ["It would fail", "Dangerous", 'it needs the permission "<all_urls>"'])
    await shows(options, words, "#outlook");
});

test("a prompt says what a download that is spelled out can do", async ({ app }) => {
  const site = await app.switchedOn();
  const outcome = await site.start("request", [{ path: "chrome.downloads.download", actions: ["call"] }]);
  for (const words of ["act on any site while signed in as you", "Dangerous"])
    await shows(await app.prompt(), words);
  await app.answer("close");
  expect(await outcome()).toBe(false);
});

test("revoking an answer stops the listener that it let in", async ({ app, open }) => {
  await app.setRules({ path: "chrome.tabs.onCreated.*", ask: ["call"] });
  const site = await app.connected();
  await site.tab.evaluate(() => {
    globalThis.heard = [];
    bridge.on("error", (error) => heard.push(error.code));
    globalThis.added = bridge.remote.chrome.tabs.onCreated.addListener(() => heard.push("tab"));
  });
  await app.answer("always");
  await site.tab.evaluate(() => added);
  const popup = await app.popup();
  await popup.click(".revoke");
  await expect.poll(() => site.tab.evaluate(() => heard)).toEqual(["tab", "DEAD_OBJECT"]);
  await open("about:blank");
  expect(await site.call("request", [])).toBe(true);
  expect(await site.tab.evaluate(() => heard)).toHaveLength(2);
});

test("a request that is bad, denied, or for what is not on offer opens no window", async ({ app }) => {
  await app.setRules({ path: QUERY.path, allow: ["call"] }, { path: CREATE.path, deny: ["call"] });
  const site = await app.connected();
  const right = (path, actions = ["call"]) => [{ path, actions }];
  const bad = [
    undefined,
    "tabs",
    [null],
    right("a b"),
    right(""),
    right("a", []),
    right("a", ["run"]),
    right("a".repeat(201)),
    Array(21).fill(QUERY),
  ];
  for (const rights of bad)
    expect(await site.call("request", rights), JSON.stringify(rights)).toBe("BAD_POLICY");
  for (const rights of [
    [QUERY, CREATE],
    right("**"),
    right("chrome.**"),
    right("chrome.debugger.attach"),
    right("notes.add"),
  ])
    expect(await site.call("request", rights), JSON.stringify(rights)).toBe(false);
  expect(await site.call("request", [QUERY])).toBe(true);
  expect(await app.promptWindows()).toEqual([]);
});

test("a frame in another site's page is asked about only as far as a rule lets it", async ({
  app,
  open,
  server,
}) => {
  await app.setRules({ ...ASK_QUERY, frames: true });
  const top = await open(
    server.page({ host: "b.localhost", html: `<iframe src="${server.page()}"></iframe>` }),
  );
  const frame = await top.frame(app.origin());
  expect(
    await frame.evaluate(
      async (right) => (globalThis.bridge = await cowbridge.connect()).request([right]),
      CREATE,
    ),
  ).toBe(false);
  await frame.evaluate((right) => void (globalThis.given = bridge.request([right])), QUERY);
  await shows(await app.prompt(), "from a frame");
  await app.answer("visit");
  expect(
    await frame.evaluate(async () => [await given, Array.isArray(await bridge.remote.chrome.tabs.query({}))]),
  ).toEqual([true, true]);
});

test("a look-alike host shows as punycode, and a path's markup stays text", async ({ app }) => {
  const site = await app.switchedOn(new URL("http://аpple.localhost").hostname);
  const path = 'chrome.cookies.getAll()["<img src=x>\\u202e"]';
  const outcome = await site.start("request", [{ path, actions: ["call"] }]);
  const prompt = await app.prompt();
  for (const words of ["xn--pple-43d.localhost", "may imitate", "Dangerous", path])
    expect(await text(prompt)).toContain(words);
  await app.answer("block");
  await outcome();
  for (const page of [await app.popup(), await app.options(), await app.options("log")]) {
    await shows(page, path);
    expect(await text(page)).toContain("xn--pple-43d");
    expect(await count(page, "img")).toBe(0);
  }
});
