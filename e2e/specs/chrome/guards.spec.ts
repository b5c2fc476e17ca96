// What stands between a page and the user's sessions. The guards are met with raw messages.
import { ALL, expect, spelling, test } from "./support/index.js";

const WILDCARD = [{ path: "chrome.**", allow: ALL }];

/** Calls past the SDK. Gives the encoded result, or `{ code, message }`. */
const ask = (tab, member, ...args) =>
  tab.evaluate(
    ([member, args]) => raw.ask("call", 0, ["chrome", ...member.split(".")], args),
    [member, args],
  );

/** A list, as the wire spells it. */
const list = (...items) => [items];

const DENIED = { code: "DENIED", message: expect.any(String) };

test("a download's method, body and headers need a rule that spells the member out", async ({
  rules,
  visitRaw,
  open,
  other,
}) => {
  await open(`${other.origin}/login`);
  const tab = await visitRaw();
  const url = `${other.origin}/file.bin`;
  const fields = [{ method: "POST" }, { body: "a=1" }, { headers: list({ name: "X-Own", value: "1" }) }];
  const sent = () =>
    other.requests.filter((request) => request.url === "/file.bin").map(({ method }) => method);

  for (const path of ["**", "chrome.**", "chrome.downloads.*", "chrome.*.download"]) {
    await rules([{ path, allow: ALL }]);
    for (const field of fields)
      expect(await ask(tab, "downloads.download", { url, ...field })).toEqual(DENIED);
  }
  // An error is no plain object, and has fields all the same.
  const disguised = ["error", false, "Error", "", { url, method: "POST" }];
  expect(await ask(tab, "downloads.download", disguised)).toEqual(DENIED);
  expect(await ask(tab, "downloads.download", { url })).toEqual(expect.any(Number));
  await expect.poll(sent).toEqual(["GET"]);

  await rules([...WILDCARD, { path: "chrome.downloads.download", allow: ["call"] }]);
  expect(await ask(tab, "downloads.download", Object.assign({ url }, ...fields))).toEqual(expect.any(Number));
  await expect.poll(sent).toEqual(["GET", "POST"]);
});

test("no image is fetched with the user's cookies, and none can be read", async ({
  rules,
  visitRaw,
  open,
  other,
  browserName,
}) => {
  await open(`${other.origin}/login`);
  await open(`${other.origin}/visited.png`);
  await rules(WILDCARD);
  const tab = await visitRaw();
  const at = (name) => `${other.origin}/${name}.png`;
  const note = { type: "basic", title: "Title", message: "Message", iconUrl: at("icon") };
  const calls = [
    ["notifications.create", "own", note],
    ["notifications.create", { ...note, iconUrl: at("unnamed") }],
    ["action.setIcon", { path: at("action") }],
    ["action.setIcon", { path: { 16: at("sized") } }],
    ...(browserName === "chromium"
      ? [
          [
            "notifications.update",
            "own",
            { type: "image", imageUrl: at("image"), buttons: list({ title: "Go", iconUrl: at("button") }) },
          ],
        ]
      : [
          ["sidebarAction.setIcon", { path: at("sidebar") }],
          ["menus.create", { id: "parent", title: "Parent" }],
          ["menus.create", { id: "child", parentId: "parent", title: "Child", icons: { 16: at("menu") } }],
          ["menus.removeAll"],
        ]),
  ];
  for (const call of calls) expect(await ask(tab, ...call), call[0]).not.toHaveProperty("message");
  const images = other.requests.filter(({ url }) => url.endsWith(".png"));
  expect(images.length).toBe(7);
  expect(images.filter(({ cookie }) => cookie).map(({ url }) => url)).toContain("/visited.png");
  expect(images.filter(({ cookie }) => cookie).length).toBe(1);

  const failure = JSON.stringify(await ask(tab, "action.setIcon", { path: at("secret"), tabId: 987654 }));
  expect(failure).toContain("message");
  expect(failure).not.toContain(btoa("s3cret"));
  for (const path of [
    "file:///icon.png",
    "//other.localhost/icon.png",
    { 16: "ftp://other.localhost/icon.png" },
  ])
    expect(await ask(tab, "action.setIcon", { path })).toEqual(DENIED);
});

test("no wildcard reaches what reads another origin's tab, or opens a file", async ({
  rules,
  visitRaw,
  browserName,
}) => {
  const tab = await visitRaw();
  const [member, ...args] =
    browserName === "firefox" ? ["find.find", "text"] : ["pageCapture.saveAsMHTML", {}];
  await rules(WILDCARD);
  expect([await ask(tab, member, ...args), await ask(tab, "downloads.open", 1)]).toEqual([DENIED, DENIED]);
  await rules(spelling(member));
  expect((await ask(tab, member, ...args)).code).not.toBe("DENIED");
});

test("no responder of an event reaches a page", async ({ rules, visit, bg }) => {
  await rules(spelling("runtime.onMessage", "runtime.onConnect", "webRequest"));
  const tab = await visit();
  await tab.evaluate(async () => {
    const { runtime } = remote.chrome;
    globalThis.heard = {};
    await runtime.onMessage.addListener((...payload) => {
      heard.message = payload.map((value) => typeof value);
      payload[2]?.("the page's");
      return "the page's";
    });
    await runtime.onConnect.addListener((port) => port.name === "own" && (heard.port = Object.keys(port)));
  });
  // The extension answers last, so an answer of the page's would win.
  await bg(() => {
    globalThis.answerLate = (_message, _sender, respond) => ((globalThis.respond = respond), true);
    chrome.runtime.onMessage.addListener(answerLate);
  });
  await tab.content.evaluate(() => {
    globalThis.answer = chrome.runtime.sendMessage("hello");
    chrome.runtime.connect({ name: "own" });
  });
  await expect
    .poll(() => tab.evaluate(() => heard))
    .toEqual({ message: ["string", "object"], port: ["name", "sender"] });
  await bg(() => (respond("the extension's"), chrome.runtime.onMessage.removeListener(answerLate)));
  expect(await tab.content.evaluate(() => answer)).toBe("the extension's");

  const blocking = () =>
    codeOf(
      remote.chrome.webRequest.onAuthRequired.addListener(() => {}, { urls: ["<all_urls>"] }, [
        "asyncBlocking",
      ]),
    );
  expect(await tab.evaluate(blocking)).toBe("DENIED");
});

test("a second function cannot become the browser's own callback", async ({ visitRaw }) => {
  const tab = await visitRaw();
  const answer = await ask(tab, "alarms.getAll", ["callback", 1], ["callback", 2]);
  expect(answer.message).toContain("Only the last argument");
});

test("an address is normalised, then checked", async ({ rules, visitRaw, server, bg }) => {
  const origin = server.origin("b.localhost");
  const only = (url) => ({ type: "object", properties: { url }, required: ["url"] });
  const inPublic = { type: "string", pattern: `^${origin}/public/` };
  await rules([
    { path: "chrome.tabs.create", allow: ["call"], args: [only(inPublic)] },
    { path: "chrome.tabs.update", allow: ["call"], args: [only(inPublic)] },
    { path: "chrome.history.deleteUrl", allow: ["call"], args: [only(inPublic)] },
    { path: "chrome.windows.create", allow: ["call"], args: [only({ type: "array", items: inPublic })] },
    { path: "chrome.history.addUrl", allow: ["call"], args: [only({ const: origin })] },
  ]);
  const tab = await visitRaw();
  for (const up of ["../", "%2e%2E/", "..\\", ".\t./"]) {
    const url = `${origin}/public/${up}admin`;
    for (const member of ["tabs.create", "tabs.update", "history.deleteUrl"])
      expect(await ask(tab, member, { url }), `${member} ${up}`).toEqual(DENIED);
    expect(await ask(tab, "windows.create", { url: list(url) })).toEqual(DENIED);
  }
  const { id } = await ask(tab, "tabs.create", { url: `${origin}/admin/../public/page` });
  await expect.poll(() => bg(async (id) => (await api.tabs.get(id)).url, id)).toBe(`${origin}/public/page`);
  expect(await ask(tab, "history.addUrl", { url: origin })).not.toHaveProperty("code");
});

test("omitting url hides its twins in chrome.*, and nowhere else", async ({ rules, visitRaw, bg, other }) => {
  await bg(() => host.expose("own", opened({ read: () => ({ url: 1, pendingUrl: 2 }) })));
  await rules([{ path: "**", allow: ALL, omit: ["url"] }]);
  const tab = await visitRaw();
  const url = `${other.origin}/file.bin`;
  const id = await ask(tab, "downloads.download", { url });
  const results = [
    await ask(tab, "tabs.create", { url: `${other.origin}/login`, active: false }),
    await ask(tab, "downloads.search", { id }),
  ];
  expect(results.map((result) => JSON.stringify(result).includes('"id"'))).toEqual([true, true]);
  // A title may quote the address, so only whole values count.
  expect(JSON.stringify(results)).not.toContain(`"${other.origin}`);

  await ask(tab, "storage.session.set", { pendingUrl: 2 });
  expect(await ask(tab, "storage.session.get", "pendingUrl")).toEqual({ pendingUrl: 2 });
  await ask(tab, "storage.session.clear");
  expect(await tab.evaluate(() => raw.ask("call", 0, ["own", "read"], []))).toEqual({ pendingUrl: 2 });
});

test("a port works, says why it closed, and closes with its page", async ({ rules, visit }) => {
  await rules([...spelling("tabs.connect"), { path: "life.who", allow: ["call"] }]);
  const [target, tab] = [await visit(), await visit()];
  const tabId = await target.evaluate(async () => (await remote.life.who()).tabId);
  const seen = await tab.evaluate(async (tabId) => {
    const first = (event) => new Promise((resolve) => event.addListener((value) => resolve([value])));
    const port = await remote.chrome.tabs.connect(tabId, { name: "echo" });
    const lost = await remote.chrome.tabs.connect(tabId, { frameId: 987654 });
    await first(lost.onDisconnect);
    return [await first(port.onMessage), (await lost.error).message];
  }, tabId);
  expect(seen).toEqual([["first"], expect.stringContaining("Could not establish connection")]);
  await tab.close();
  await expect.poll(() => target.content.evaluate(() => echoPorts)).toBe(0);
});
