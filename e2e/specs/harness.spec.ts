import { expect, test } from "../harness/index.js";

test.use({ extensionName: "probe", isolateSites: true });

const html = "<title>blank</title>";

test("evaluates in the page, the content script and the background", async ({
  open,
  server,
  background,
  content,
  extension,
}) => {
  const tab = await open(server.page({ html, headers: { "content-security-policy": "default-src 'none'" } }));
  expect(await tab.evaluate(() => globalThis.world)).toBe("page");
  expect(await content.evaluate(tab, () => globalThis.world)).toBe("content");
  expect(await background.evaluate(() => chrome.runtime.id)).toBe(extension.id);

  const value = {
    list: [undefined, null, NaN, -0, 1n],
    when: new Date(5),
    map: new Map([["a", new Set([/x/g])]]),
  };
  for (const { evaluate } of [tab, tab.content, background]) {
    expect(await evaluate(async (arg) => arg, value)).toStrictEqual(value);
    await expect(
      evaluate(() => Promise.reject(Object.assign(new TypeError("no"), { code: "X" }))),
    ).rejects.toMatchObject({ name: "TypeError", message: "no", code: "X" });
    await expect(evaluate(() => () => {})).rejects.toThrow(/function|clone/i);
  }
});

test("reaches frames of the same and of other origins", async ({ open, server }) => {
  const urls = [{}, { otherPort: true }, { host: "b.localhost" }, { host: "127.0.0.1" }].map((where) =>
    server.page({ ...where, html: "<script>console.log(origin)</script>" }),
  );
  const tab = await open(server.page({ html: urls.map((url) => `<iframe src="${url}"></iframe>`).join("") }));
  for (const url of urls) {
    const frame = await tab.frame(url);
    expect(await frame.evaluate(() => location.href)).toBe(url);
    expect(await frame.content.evaluate(() => [globalThis.world, location.href])).toEqual(["content", url]);
  }
  expect(await tab.frames()).toHaveLength(5);
  expect((await tab.console()).map(({ text }) => text).sort()).toEqual(
    urls.map((url) => new URL(url).origin).sort(),
  );
});

test("collects a tab's console and errors", async ({ open, server }) => {
  const tab = await open(
    server.page({
      html: "<script>console.warn('a', 1); console.warn('a', 1); throw new Error('oops')</script>",
    }),
  );
  expect(await tab.console()).toEqual(Array(2).fill({ type: "warn", text: "a 1" }));
  await tab.evaluate(() => void Promise.reject(new Error("unhandled")));
  await expect
    .poll(tab.errors)
    .toEqual([expect.stringContaining("oops"), expect.stringContaining("unhandled")]);
  await tab.content.evaluate(() =>
    chrome.runtime.sendMessage("a".repeat(32), 1, () => console.log("from content")),
  );
  await tab.content.evaluate(() => {
    void Promise.reject(new Error("rejected in content"));
    setTimeout(() => {
      throw new Error("thrown in content");
    });
  });
  for (const text of ["lastError", "rejected in content", "thrown in content"]) {
    await expect.poll(tab.errors).toContainEqual(expect.stringContaining(text));
  }
  expect(await tab.errors()).toHaveLength(5);
  await expect.poll(tab.console).toContainEqual({ type: "log", text: "from content" });
});

test("collects the background's console, errors and unchecked lastError", async ({ background }) => {
  await background.evaluate(() => {
    console.warn("a", 1);
    chrome.tabs.get(987654, () => {});
    void Promise.reject(new Error("unhandled"));
  });
  expect(await background.console()).toContainEqual({ type: "warn", text: "a 1" });
  await expect.poll(background.errors).toContainEqual(expect.stringContaining("lastError"));
  await expect.poll(background.errors).toContainEqual(expect.stringContaining("unhandled"));
});

test("stops the background, which a message or an evaluation wakes", async ({
  open,
  server,
  background,
  stopBackground,
}) => {
  const tab = await open(server.page({ html }));
  const ids = [await background.evaluate(() => globalThis.startId)];
  const earlier = (await background.console()).length;
  const interrupted = background
    .evaluate(() => ((globalThis.waiting = true), new Promise((resolve) => (globalThis.keep = resolve))))
    .catch(String);
  await expect.poll(() => background.evaluate(() => globalThis.waiting)).toBe(true);
  await stopBackground();
  expect(await interrupted).toContain("stopped before it answered");
  ids.push(await tab.content.evaluate(() => chrome.runtime.sendMessage("id")));
  await stopBackground();
  await stopBackground();
  ids.push(await background.evaluate(() => globalThis.startId));
  expect(new Set(ids).size).toBe(3);
  expect((await background.console()).slice(earlier)).toEqual(
    Array(2).fill({ type: "log", text: "probe started" }),
  );
  expect(await background.errors()).toEqual([]);
});

test("collects garbage", async ({ open, server, background }) => {
  for (const realm of [await open(server.page({ html })), background]) {
    await realm.evaluate(() => void (globalThis.weak = new WeakRef({})));
    await realm.collectGarbage();
    expect(await realm.evaluate(() => globalThis.weak.deref())).toBeUndefined();
  }
});

test("reloads, disables and enables the extension", async ({ open, server, background, extension }) => {
  const worldOfNewTab = async () => (await open(server.page({ html }))).evaluate(() => globalThis.world);
  const ids = [await background.evaluate(() => globalThis.startId)];
  await extension.reload();
  ids.push(await background.evaluate(() => globalThis.startId));
  expect(await worldOfNewTab()).toBe("page");
  await extension.disable();
  expect(await worldOfNewTab()).toBeUndefined();
  await extension.enable();
  ids.push(await background.evaluate(() => globalThis.startId));
  expect(await worldOfNewTab()).toBe("page");
  expect(new Set(ids).size).toBe(3);
});

test("keeps the back/forward cache on", async ({ open, server }) => {
  const tab = await open(
    server.page({
      html: "<script>console.log('once'); onpageshow = (e) => (window.restored = e.persisted)</script>",
    }),
  );
  await tab.goto(server.page({ host: "b.localhost", html }));
  await tab.back();
  await expect.poll(() => tab.evaluate(() => globalThis.restored)).toBe(true);
  expect(await tab.content.evaluate(() => globalThis.world)).toBe("content");
  expect(await tab.console()).toEqual([{ type: "log", text: "once" }]);
  await tab.goto(server.page({ html }));
  expect(await tab.evaluate(() => document.title)).toBe("blank");
});

test("opens extension pages, and finds those that the extension opens", async ({
  open,
  findTab,
  background,
  extension,
}) => {
  const popup = await open(extension.url("popup.html"));
  expect(await popup.evaluate(() => document.querySelector("output").textContent)).toBe(extension.id);
  await popup.evaluate(() => void (onclick = (event) => (globalThis.trusted = event.isTrusted)));
  await popup.click("output");
  expect(await popup.evaluate(() => globalThis.trusted)).toBe(true);
  expect(Buffer.from(await popup.screenshot()).toString("latin1", 1, 4)).toBe("PNG");

  await background.evaluate(() => chrome.windows.create({ url: "options.html", type: "popup" }));
  const options = await findTab(extension.url("options.html"));
  expect(await options.evaluate(() => document.title)).toBe("options");
});

test("starts each test with no tab of an earlier one", async ({ background }) => {
  expect(await background.evaluate(() => chrome.tabs.query({}))).toHaveLength(1);
});

test("serves the page SDK, and other bundles", async ({ open, server }) => {
  const script = server.script("e2e/extensions/probe/double.ts", { global: "maths" });
  const tab = await open(
    server.page({ html: `<script src="/sdk.js"></script><script src="${script}"></script>` }),
  );
  expect(await tab.evaluate(() => typeof globalThis.cowbridge.connect)).toBe("function");
  expect(await tab.evaluate(() => globalThis.maths.double(2))).toBe(4);
});
