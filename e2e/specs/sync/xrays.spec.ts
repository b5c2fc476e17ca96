// What Firefox's content scripts have no counterpart of. differential.spec.ts covers the rest.
import { DEAD, expect, expectHeld, test } from "./support/index.js";

test("exports are there before the page's first script, under a strict CSP, whichever script starts first", async ({
  open,
  server,
}) => {
  const url = server.page({
    host: "b.localhost",
    html: '<script nonce="n">document.title = from_content() + " " + from_other()</script>',
    headers: {
      "content-security-policy":
        "default-src 'none'; img-src 'self'; script-src 'nonce-n'; require-trusted-types-for 'script'",
    },
  });
  const tab = await open(`${url}?early`);
  expect(await tab.evaluate(() => document.title)).toBe("content other");
  expect(await tab.errors()).toEqual([]);
});

test("with no agent, ready and the helpers say what to add", async ({ open, pageUrl }) => {
  const tab = await open(pageUrl());
  const seen = await tab.content.evaluate(async () => [
    await bare.ready.catch(({ code, message }) => `${code}: ${message}`),
    failure(() => bare.window.wrappedJSObject),
    failure(() => bare.cloneInto({}, window)),
  ]);
  expect(seen).toEqual(
    Array(3).fill(expect.stringMatching(/^NOT_INSTALLED: .*startAgent\({ name: "bare" }\)/)),
  );
});

test("a content script and an agent that start late find each other", async ({ open, pageUrl, server }) => {
  const agent = server.script("page-sdk/agent/index.ts", { global: "agent" });
  const tab = await open(pageUrl({ html: `<script src="${agent}"></script><script>value = 1</script>` }));
  await tab.evaluate(() => agent.startAgent({ name: "first" }));
  await tab.content.evaluate(
    () => void (globalThis.waiting = (globalThis.second = startContent({ name: "second" })).ready),
  );
  await tab.evaluate(() => agent.startAgent({ name: "second" }));
  expect(
    await tab.content.evaluate(
      async () => (
        await waiting,
        [second, startContent({ name: "first" })].map((each) => each.window.wrappedJSObject.value)
      ),
    ),
  ).toEqual([1, 1]);
});

test("views have their own wrappers, expandos and options", async ({ open, pageUrl }) => {
  const tab = await open(pageUrl({ html: "<script>state = { date: new Date(), m: () => 1 }</script>" }));
  const seen = await tab.content.evaluate(() => {
    content.installGlobals();
    const [one, strict, open] = [{}, { allowWaivers: false }, { wantXrays: false }].map(content.createView);
    const state = content.unwaive(content.window.wrappedJSObject.state);
    const inOne = one.unwaive(state);
    one.window.mine = inOne.date.mine = 1;
    strict.exportFunction((value) => `${value.wrappedJSObject} ${strict.waive(value) === value}`, window, {
      defineAs: "strict",
    });
    open.exportFunction((value) => value.m(), window, { defineAs: "opened" });
    return [
      inOne === state,
      one.window.mine,
      inOne.date.mine,
      content.window.mine,
      state.date.mine,
      strict.window.wrappedJSObject,
      open.window.state.m(),
    ];
  });
  expect(seen).toEqual([false, 1, 1, undefined, undefined, undefined, 1]);
  expect(await tab.evaluate(() => [strict(state), opened(state), window.mine])).toEqual([
    "undefined true",
    1,
    undefined,
  ]);
});

test("nuke kills a view's wrappers and exports, lets go of the page's objects, and spares other views", async ({
  open,
  pageUrl,
}) => {
  const tab = await open(
    pageUrl({ html: "<script>make = () => ({ never: new Promise(() => {}) })</script>" }),
  );
  const seen = await tab.content.evaluate(async () => {
    const view = content.createView();
    const { window: win } = view;
    const { make } = win.wrappedJSObject;
    const waiver = make();
    const xray = view.unwaive(waiver);
    const waiting = xray.never.catch(({ code }) => code);
    const callee = () => 1;
    const shared = cow({ n: 1 }, { n: "r" });
    content.window.wrappedJSObject.shared = win.wrappedJSObject.shared = shared;
    view.exportFunction(callee, win, { defineAs: "nuked" });
    content.exportFunction(callee, window, { defineAs: "spared" });
    win.wrappedJSObject.given = cow({ n: 1 }, { n: "r" });
    view.nuke();
    globalThis.kept = [view, make, waiver, xray];
    const uses = [
      () => win.document,
      () => waiver.a,
      () => (xray.a = 1),
      () => "a" in xray,
      () => Object.keys(xray),
      make,
      () => view.cloneInto({}, window),
    ];
    return [
      uses.map(failure),
      await waiting,
      typeof make,
      Object.getPrototypeOf(xray),
      Object.getPrototypeOf(waiver),
      Object.isExtensible(waiver),
    ];
  });
  expect(seen).toEqual([Array(7).fill(DEAD), "DEAD_OBJECT", "function", null, null, true]);
  expect(await tab.evaluate(() => [failure(nuked), failure(() => given.n), spared(), shared.n])).toEqual([
    DEAD,
    DEAD,
    1,
    1,
  ]);
  await expectHeld(tab, { handles: 2, callbacks: 0 });
});

test("revoke kills an export, an Xray, and all that the origin was given", async ({ open, pageUrl }) => {
  const tab = await open(pageUrl());
  const seen = await tab.content.evaluate(() => {
    const callee = () => 1;
    content.exportFunction(callee, window, { defineAs: "one" });
    content.exportFunction(() => 2, window, { defineAs: "two" });
    const xray = content.cloneInto({ a: 1 }, window);
    const { one, two } = content.window.wrappedJSObject;
    content.revoke(callee);
    content.revoke(xray);
    const before = [failure(one), two(), failure(() => xray.a)];
    content.revoke(origin);
    return [...before, failure(two), content.exportFunction(() => 3, window)()];
  });
  // Called through a waiver, an export throws the page's error, whose Xray has no code.
  const thrownInPage = "Error: can't access dead object";
  expect(seen).toEqual([thrownInPage, 2, DEAD, thrownInPage, 3]);
});

test("expandos outlive their Xray, and go with their target", async ({ open, pageUrl }) => {
  const tab = await open(pageUrl({ html: "<script>date = new Date()</script>" }));
  await tab.content.evaluate(() => void (content.unwaive(content.window.wrappedJSObject.date).mine = 1));
  await expectHeld(tab, { handles: 1, callbacks: 0 });
  expect(await tab.content.evaluate(() => content.unwaive(content.window.wrappedJSObject.date).mine)).toBe(1);
  await tab.evaluate(() => delete window.date);
  await expectHeld(tab, { handles: 0, callbacks: 0 });
});

test("an export needs no site rule, and exposure maps still apply", async ({ open, pageUrl }) => {
  const tab = await open(pageUrl({ host: "b.localhost" }));
  await tab.content.evaluate(() => {
    const mapped = cow({ shown: 1, secret: 2 }, { shown: "r" });
    const api = {
      mapped: () => mapped,
      plain: async () => ({ secret: 2 }),
      fail: () => Promise.reject(new Error("secret")),
      held: mapped,
    };
    content.window.wrappedJSObject.api = content.cloneInto(api, window, { cloneFunctions: true });
  });
  expect(
    await tab.evaluate(async () => [
      { ...api.mapped() },
      api.held === api.mapped(),
      (await api.plain()).secret,
      await api.fail().catch(({ message }) => message),
    ]),
  ).toEqual([{ shown: 1 }, true, undefined, "An exception was thrown"]);
});

test("values pass between the agent and bridge.local, and another bridge's wrappers are refused", async ({
  visit,
}) => {
  const tab = await visit(() => {
    const real = cow({}, {});
    content.expose("real", real);
    content.expose("state", () => content.window.wrappedJSObject.state);
    content.expose("store", (value) => void (content.window.wrappedJSObject.stored = value));
    content.exportFunction((value) => value === real, window, { defineAs: "isReal" });
    other.expose("foreign", cow({}, {}));
  });
  expect(
    await tab.evaluate(async () => {
      globalThis.state = {};
      local.store(state);
      const { foreign } = (await cowbridge.connect({ name: "other" })).local;
      const { real } = (await cowbridge.connect({ name: "sync" })).local;
      return [
        local.state() === state,
        stored === state,
        isReal(local.real),
        ...[() => isReal(foreign), () => local.store(foreign), () => local.store(real)].map(failure),
        stored === state,
      ];
    }),
  ).toEqual([
    true,
    true,
    true,
    ...["exported function", "privileged code", "privileged code"].map(
      (callee) => `DENIED: Permission denied to pass object to ${callee}`,
    ),
    true,
  ]);
});

test("a function that only passes through is never called", async ({ visit }) => {
  const tab = await visit(() => {
    content.expose("store", (value) => void (content.window.wrappedJSObject.stored = value));
    content.exportFunction((event) => typeof event.detail, window, { defineAs: "look" });
  });
  const seen = await tab.evaluate(() => {
    let calls = 0;
    const count = () => calls++;
    local.store(count);
    return [stored === count, look(new CustomEvent("e", { detail: count })), calls];
  });
  expect(seen).toEqual([true, "function", 0]);
});

test("a script that was written for Firefox runs after installGlobals", async ({ open, pageUrl }) => {
  const tab = await open(
    pageUrl({
      html: "<p id=wrappedJSObject></p><script>value = document.body.value = 1; addEventListener('told', (event) => (told = event.detail))</script>",
    }),
  );
  const seen = await tab.content.evaluate(() => {
    content.installGlobals();
    const page = window.wrappedJSObject;
    exportFunction((n) => n + 1, createObjectIn(window, { defineAs: "api" }), { defineAs: "next" });
    page.config = cloneInto({ a: [1] }, window);
    dispatchEvent(new CustomEvent("told", { detail: cloneInto({ b: 2 }, window) }));
    return [page.value, document.body.wrappedJSObject.value, XPCNativeWrapper(page) === window];
  });
  expect(seen).toEqual([1, 1, true]);
  expect(
    await tab.evaluate(() => [api.next(1), config, told, typeof cloneInto, document.body.wrappedJSObject]),
  ).toEqual([2, { a: [1] }, { b: 2 }, "undefined", undefined]);
});

test("in Firefox, a page's Proxy runs no trap, and the browser's own Xrays are accepted", async ({
  open,
  pageUrl,
  browserName,
}) => {
  test.skip(browserName !== "firefox", "Only Firefox has Xrays of its own");
  const tab = await open(
    pageUrl({
      html: "<script>trapped = 0; state = { proxy: new Proxy([], new Proxy({}, { get: () => void trapped++ })), m: () => 1 }</script>",
    }),
  );
  const seen = await tab.content.evaluate(() => {
    const native = XPCNativeWrapper(window.wrappedJSObject.state);
    content.exportFunction(() => 2, native, { defineAs: "added" });
    return [
      Object.keys(content.unwaive(content.window.wrappedJSObject.state)),
      content.waive(native).m(),
      native.wrappedJSObject.added(),
    ];
  });
  expect(seen).toEqual([[], 1, 2]);
  expect(await tab.evaluate(() => trapped)).toBe(0);
});
