// cowbridge/client, and `extensionId`: what the contract suite does not ask.
import { expect, serve, test } from "./support.js";

const chromiumOnly = (browserName) => test.skip(browserName !== "chromium", "Firefox has no such thing");

test("the background calls its own host, and a tab's frames", async ({
  background,
  rules,
  openServing,
  server,
}) => {
  await rules([
    { origins: ["self", "http://b.localhost:*"], path: "life.who", allow: ["call"], frames: true },
  ]);
  const inner = server.page({ host: "b.localhost" });
  const tab = await openServing(undefined, { html: `<iframe src="${inner}"></iframe>` });
  await serve(await tab.frame(inner));
  const { frameId } = await (
    await tab.frame(inner)
  ).content.evaluate(async () => {
    return createClient({ name: "relay" }).remote.life.who();
  });
  const seen = await background.evaluate(
    async ([tabId, frameId]) => {
      const [own, top, frame] = [
        { name: "relay" },
        { name: "tab", tabId },
        { name: "tab", tabId, frameId },
      ].map(createClient);
      const call = own.remote.life.who();
      const seen = [
        call instanceof Promise,
        (await call).origin,
        await top.remote.doc.who(),
        await frame.remote.doc.address(),
      ];
      own.close();
      return seen;
    },
    [tab.id, frameId],
  );
  expect(seen).toEqual([true, "self", "self", inner]);
});

test("what is not there rejects without the timeout, and names the cause", async ({
  openPart,
  openServing,
}) => {
  const [bare, serving] = [await openServing(null, { host: "bare.localhost" }), await openServing()];
  const part = await openPart();
  const seen = await part.evaluate(
    (targets) =>
      Promise.all(
        targets.map((target) => failure(createClient({ timeout: Infinity, ...target }).remote.doc.who())),
      ),
    [
      { name: "nobody" },
      { name: "tab", tabId: bare.id },
      { name: "other", tabId: serving.id },
      { name: "tab", tabId: serving.id, frameId: 99 },
      { name: "tab", tabId: 2 ** 30 },
    ],
  );
  const absent = (text) => ({
    name: "BridgeError",
    code: "NOT_INSTALLED",
    message: expect.stringContaining(text),
  });
  expect(seen).toEqual([
    absent(`No host named "nobody"`),
    absent(`No content script in frame 0 of tab ${bare.id}`),
    absent(`exposes objects as "other"`),
    absent("frame 99"),
    absent(`tab ${2 ** 30}`),
  ]);
  expect(await part.errors()).toEqual([]);
});

test("a bad tabId throws, and never reaches the background instead", async ({ openPart, open, server }) => {
  const make = (options) => failure((async () => createClient(options))());
  const part = await openPart();
  for (const options of [{ tabId: undefined }, { tabId: -1 }, { tabId: "1" }, { frameId: 0 }])
    expect((await part.evaluate(make, options)).message).toContain("tabId must be a whole number");
  const tab = await open(server.page());
  expect((await tab.content.evaluate(make, { tabId: 1 })).message).toContain("cannot call a tab");
});

test("a client for a tab belongs to one document, used or not", async ({ openPart, openServing, server }) => {
  const tab = await openServing();
  const part = await openPart();
  await part.evaluate(async (tabId) => {
    globalThis.make = () => createClient({ name: "tab", tabId });
    globalThis.clients = [make(), make()];
    globalThis.pending = codeOf(clients[1].remote.doc.hang());
    await clients[1].remote.doc.who();
  }, tab.id);
  const next = server.page();
  await tab.goto(next);
  await serve(tab);
  expect(await part.evaluate(() => pending)).toBe("OUTCOME_UNKNOWN");
  for (const failed of await part.evaluate(() =>
    Promise.all(clients.map(({ remote }) => failure(remote.doc.address()))),
  ))
    expect(failed).toMatchObject({
      code: "DEAD_OBJECT",
      message: expect.stringContaining("make a new client"),
    });
  expect(await tab.content.evaluate(() => ran)).toEqual([]);
  expect(await part.evaluate(() => make().remote.doc.address())).toBe(next);
});

test("a content script that has outlived its extension is told so", async ({
  openServing,
  extension,
  browserName,
}) => {
  test.skip(browserName !== "chromium", "Firefox destroys such a script");
  const tab = await openServing();
  await tab.content.evaluate(async () => {
    const { life } = createClient({ name: "relay" }).remote;
    await life.boot();
    void codeOf(life.hang()).then(async (first) => {
      // The port closes just before the script learns why.
      while (chrome.runtime?.id) await new Promise((resolve) => setTimeout(resolve));
      document.title = `${first} ${await codeOf(life.boot())}`;
    });
  });
  await extension.reload();
  await expect.poll(() => tab.evaluate(() => document.title)).toBe("OUTCOME_UNKNOWN CONTEXT_INVALIDATED");
});

test("a content script reads and writes streams, also in Firefox, where it cannot make one", async ({
  bg,
  openServing,
  browserName,
}) => {
  await bg(() => {
    globalThis.log = [];
    const members = {
      read: () =>
        new ReadableStream({
          pull: (controller) => controller.enqueue({ n: 1 }),
          cancel: (why) => void log.push(why),
        }),
      write: () =>
        new WritableStream({ write: (chunk) => void log.push(chunk), close: () => void log.push("closed") }),
      fetch: () => new Response("body"),
    };
    host.expose("o", opened(members));
  });
  const tab = await openServing(null);
  const seen = await tab.content.evaluate(async () => {
    const { o } = createClient({ name: "relay" }).remote;
    const [reader, writer] = [(await o.read()).getReader(), (await o.write()).getWriter()];
    await writer.write((await reader.read()).value);
    await reader.cancel("enough");
    await writer.close();
    return o.fetch().then(
      (response) => response.text(),
      ({ code, message }) => `${code} ${message}`,
    );
  });
  expect(seen).toMatch(browserName === "firefox" ? /^NOT_CLONEABLE .* Firefox/ : /^body$/);
  expect(await bg(() => log)).toEqual([{ n: 1 }, "enough", "closed"]);
});

test("a content script sends its page's collections, through an Xray or a waiver", async ({
  openServing,
  browserName,
}) => {
  test.skip(browserName !== "firefox", "In Chromium a content script sees none of its page's values");
  const tab = await openServing(null);
  await tab.evaluate(() => void (globalThis.tags = new Map([[{ id: 1 }, new Set([[2], new Date(3)])]])));
  const seen = await tab.content.evaluate(() => {
    const { tags } = window.wrappedJSObject;
    return createClient({ name: "relay" }).remote.life.echo([tags, XPCNativeWrapper(tags)]);
  });
  const tags = new Map([[{ id: 1 }, new Set([[2], new Date(3)])]]);
  expect(seen).toEqual([tags, tags]);
});

test("a popup that closes frees all that it held", async ({ bg, open, extension, browserName }) => {
  const tab =
    browserName === "chromium"
      ? await bg(() => api.action.openPopup())
      : await open(extension.url("popup.html"));
  await expect
    .poll(() => bg(() => countHeld()))
    .toMatchObject({ connections: 1, handles: 1, callbacks: 1, pending: 1 });
  await (tab ? tab.close() : bg(() => life.tick()));
  await expect.poll(() => bg(() => Object.values(countHeld()))).toEqual([0, 0, 0, 0, 0]);
});

test("an offscreen document is called by its name, and calls back", async ({
  background,
  openPart,
  browserName,
}) => {
  chromiumOnly(browserName);
  const create = () =>
    background.evaluate(() =>
      chrome.offscreen.createDocument({
        url: "offscreen.html",
        reasons: ["DOM_PARSER"],
        justification: "Parses",
      }),
    );
  const close = () => background.evaluate(() => chrome.offscreen.closeDocument());
  const use = async () => {
    const { dom } = (globalThis.client ??= createClient({ name: "offscreen" })).remote;
    return [await dom.parse("<title>Hi</title>"), await dom.who(), (await dom.askBackground()).origin];
  };
  const part = await openPart();
  await create();
  for (const realm of [background, part]) expect(await realm.evaluate(use)).toEqual(["Hi", "self", "self"]);
  await part.evaluate(async () => {
    globalThis.pending = codeOf(client.remote.dom.hang());
    await client.remote.dom.who();
  });
  await close();
  expect(await part.evaluate(async () => [await pending, await codeOf(client.remote.dom.who())])).toEqual([
    "OUTCOME_UNKNOWN",
    "NOT_INSTALLED",
  ]);
  await create();
  expect(await part.evaluate(use)).toEqual(["Hi", "self", "self"]);
  await close();
});

test("a host in a page does not hide the background's stop from its callers", async ({
  openPart,
  stopBackground,
}) => {
  const [host, part] = [await openPart(), await openPart()];
  await host.evaluate(() => void prepareHosts()("elsewhere", {}));
  await part.evaluate(async () => {
    globalThis.life = createClient({ name: "relay" }).remote.life;
    globalThis.pending = codeOf(life.hang());
    await life.boot();
  });
  await stopBackground();
  expect(await part.evaluate(async () => [await pending, await life.echo(1)])).toEqual([
    "OUTCOME_UNKNOWN",
    1,
  ]);
});

test("a host in a page leaves alone the port of a background that has yet to get its lock", async ({
  background,
  openPart,
  stopBackground,
}) => {
  const [host, part] = [await openPart(), await openPart()];
  await host.evaluate(() => void prepareHosts()("elsewhere", {}));
  // As in a background that has just woken: its host answers first.
  await background.evaluate(() => {
    const { locks } = navigator;
    const called = new Promise((resolve) =>
      api.runtime.onConnect.addListener((port) => port.onMessage.addListener(resolve)),
    );
    locks.request = (...args) => called.then(() => locks.request(...args));
    addHost("waking", {});
    delete locks.request;
  });
  const seen = await part.evaluate(async () => {
    const client = createClient({ name: "waking" });
    const events = [];
    client.on("disconnect", ({ code }) => events.push(code));
    globalThis.pending = codeOf(client.remote.life.hang());
    for (let turn = 0; turn < 10; turn++) await client.remote.life.boot();
    return events;
  });
  expect(seen).toEqual([]);
  await stopBackground();
  expect(await part.evaluate(() => pending)).toBe("OUTCOME_UNKNOWN");
});

test("of two pages with one host's name, one serves, and then the other with the listeners", async ({
  openPart,
}) => {
  const [first, second, part] = [await openPart(), await openPart(), await openPart()];
  for (const page of [first, second]) await page.evaluate(() => void prepareHosts()("elsewhere", {}));
  await part.evaluate(() => createClient({ name: "elsewhere" }).remote.life.onTick.addListener(() => {}));
  const listeners = (page) => page.evaluate(() => life.onTick.listeners.length);
  expect([await listeners(first), await listeners(second)]).toEqual([1, 0]);
  await first.close();
  await expect.poll(() => listeners(second)).toBe(1);
});

test("a stock Comlink.wrap works from each part", async ({
  openPart,
  openServing,
  server,
  extension,
  browserName,
}) => {
  const html = `<script src="${server.script("e2e/specs/bridge/support/part.ts")}"></script>`;
  const [tab, part] = [await openServing(undefined, { html }), await openPart()];
  const listen = async (options) => {
    const { life } = Comlink.wrap(comlinkEndpoint(createClient(options)));
    const heard = Promise.withResolvers();
    await life.onTick.addListener(Comlink.proxy((value) => heard.resolve(value)));
    await life.tick("tock");
    return [await heard.promise, await (await life.make("note")).label];
  };
  const name = "relay";
  expect(await part.evaluate(listen, { name })).toEqual(["tock", "note"]);
  if (browserName === "chromium")
    expect(await tab.evaluate(listen, { name, extensionId: extension.id })).toEqual(["tock", "note"]);
  const toTab = async (tabId) =>
    await Comlink.wrap(comlinkEndpoint(createClient({ name: "tab", tabId }))).doc.who();
  expect(await part.evaluate(toTab, tab.id)).toBe("self");
  expect(await tab.content.evaluate(listen, { name })).toEqual(["tock", "note"]);
});

test("with extensionId, a page that has no such port takes the relay", async ({
  rules,
  open,
  pageUrl,
  extension,
  server,
}) => {
  await rules([{ origins: ["http://*.localhost:*"], path: "life.who", allow: ["call"] }]);
  // The manifest does not list the first. The others have the browser's API, but name an extension that is missing.
  for (const [host, extensionId] of [
    ["c.localhost", extension.id],
    ["a.localhost", "a".repeat(32)],
    ["a.localhost", "parts@firefox"],
  ]) {
    const tab = await open(pageUrl({ host }));
    await tab.content.evaluate(() => void startContent({ name: "relay" }));
    const who = await tab.evaluate(
      (extensionId) => createClient({ name: "relay", extensionId }).remote.life.who(),
      extensionId,
    );
    expect(who.origin).toBe(server.origin(host));
  }
});
