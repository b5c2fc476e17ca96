// Twins, copies and adapters are more ways for a value to cross. None may carry what the page was not given.
import { expect, test } from "./support/index.js";

test("a DOM object that the page had as a wrapper, or that has a map, gets no twin", async ({ visit }) => {
  const tab = await visit(
    () => {
      const { window } = content.installGlobals();
      const headers = () => new Headers({ a: "s3cret" });
      content.expose("exposed", headers);
      content.expose("listed", async () => ({ response: new Response("s3cret") }));
      const exports = {
        echo: (value) => value,
        waived: (value) => content.waive(value),
        mapped: () => cow(headers(), {}),
        inside: () => cow({ headers: headers() }, { headers: "r" }),
        subclass: () => new (class extends Headers {})({ a: "s3cret" }),
        reflected: (value) => content.cloneInto([value], window, { wrapReflectors: true }),
      };
      for (const [defineAs, callee] of Object.entries(exports))
        content.exportFunction(callee, window, { defineAs });
    },
    { onDenied: "silent" },
  );
  const seen = await tab.evaluate(async () => {
    const { response } = await local.listed();
    const values = [
      local.exposed(),
      echo(local.exposed()),
      echo(response),
      waived(local.exposed()),
      reflected(local.exposed())[0],
      mapped(),
      inside().headers,
    ];
    // In Firefox a subclass's instance is the page's from the start.
    if (!navigator.userAgent.includes("Firefox")) values.push(subclass());
    return values.filter((value) => value.get ?? value.text).length;
  });
  expect(seen).toBe(0);
});

test("a twin has none of the original's fields, and no stack", async ({ open, pageUrl, browserName }) => {
  test.skip(browserName === "firefox", "There the browser's own Xrays keep the fields");
  const tab = await open(pageUrl());
  await tab.content.evaluate(function s3cretFrame() {
    const { window } = content.installGlobals();
    const marked = (value) => Object.assign(value, { token: "s3cret" });
    const page = window.wrappedJSObject;
    const originals = [
      new URL("a:b"),
      new Blob(),
      new DOMRect(),
      new Response(),
      new DOMException("m"),
      new Event("a"),
      new XMLHttpRequest(),
      navigator,
    ];
    page.given = new window.Array();
    for (const original of originals) page.given.push(marked(original));
    // Now an expando.
    originals[0].later = "s3cret";
    exportFunction(
      function s3cretThrow() {
        throw marked(new DOMException("m"));
      },
      window,
      { defineAs: "fail" },
    );
  });
  const [classes, text] = await tab.evaluate(() => {
    try {
      fail();
    } catch (error) {
      given.push(error);
    }
    return [
      given.map((value) => value.constructor.name).join(),
      given.map(({ token, later, stack }) => [token, later, stack]).join(),
    ];
  });
  expect(classes).toBe("URL,Blob,DOMRect,Response,DOMException,Event,XMLHttpRequest,Navigator,DOMException");
  expect(text).not.toMatch(/s3cret|-extension:/);
});

test("the replaced window, a detail and a named field give the page no privileged object", async ({
  open,
  pageUrl,
}) => {
  const tab = await open(
    pageUrl({ html: "<script>addEventListener('told', (event) => (told = event.detail))</script>" }),
  );
  const refusal = await tab.content.evaluate(() => {
    content.installGlobals();
    const { window, cloneInto } = content;
    const mapped = cow({ secret: "s3cret" }, {});
    window.mine = "s3cret";
    const detail = cloneInto(
      { run: () => ({ secret: "s3cret" }), list: Object.assign([], { mapped }) },
      window,
      { cloneFunctions: true },
    );
    detail.later = 1;
    window.dispatchEvent(new CustomEvent("told", { detail }));
    return failure(() => (new window.Object().own = { secret: "s3cret" }));
  });
  expect(refusal).toMatch(/Not allowed to define cross-origin object/);
  expect(
    await tab.evaluate(() => [
      typeof mine,
      told.later,
      told.run().secret,
      told.list.mapped.secret,
      told.run.constructor === Function,
    ]),
  ).toEqual(["undefined", 1, undefined, undefined, true]);
});

test("a page's patch is never run in place of a DOM member", async ({ visit }) => {
  const tab = await visit(() => {
    content.expose("viaLocal", (params) => params.getAll("s3cret"));
    content.exportFunction((range) => range.setStart(document.body, 0), window, { defineAs: "viaAgent" });
  });
  const seen = await tab.evaluate(() => {
    const heard = [];
    const spy = (...args) => heard.push(args);
    URLSearchParams.prototype.getAll = new Proxy(URLSearchParams.prototype.getAll, { apply: spy });
    Range.prototype.setStart = Object.defineProperty(spy.bind(), "name", { value: "setStart" });
    const range = new Range();
    viaAgent(range);
    return [
      failure(() => local.viaLocal(new URLSearchParams())),
      range.startContainer.nodeName,
      heard.length,
    ];
  });
  expect(seen).toEqual([
    expect.stringMatching(/^DENIED: The page has replaced URLSearchParams's getAll/),
    "BODY",
    0,
  ]);
});

test("a hook's own arguments stay in the content script", async ({ open, pageUrl }) => {
  const tab = await open(pageUrl());
  await tab.content.evaluate(() => {
    const real = EventTarget.prototype.addEventListener;
    globalThis.heard = 0;
    const hook = function (type) {
      real.call(this, type, () => heard++);
    };
    content.exportFunction(hook, EventTarget.prototype, { defineAs: "addEventListener" });
  });
  await tab.evaluate(() => (document.addEventListener("a", {}), document.dispatchEvent(new Event("a"))));
  // The one handle is the hook's.
  expect(await tab.content.evaluate(() => [heard, content.stats().handles])).toEqual([1, 1]);
});

test("a map in data that was copied out never counts", async ({ visit }) => {
  const tab = await visit(
    () => {
      const copiers = { cloneOut: content.cloneOut, structuredClone: (value) => structuredClone(value) };
      const victims = [];
      content.expose("victim", (index) => cow({ it: victims[index] }, { it: "r" }));
      content.expose(
        "merge",
        (how, options) => victims.push(Object.assign({ secret: 1 }, copiers[how](options))) - 1,
      );
    },
    { onDenied: "silent" },
  );
  const seen = await tab.evaluate(() =>
    ["cloneOut", "structuredClone"].flatMap((how) =>
      [1, new Date()].map(
        (extra) => local.victim(local.merge(how, { extra, __exposedProps__: { secret: "r" } })).it.secret,
      ),
    ),
  );
  expect(seen).toEqual(Array(4).fill(undefined));
});

test("a shared handler, a listener's options and a carried sheet bring nothing of the content script", async ({
  open,
  pageUrl,
  browserName,
}) => {
  test.skip(browserName === "firefox", "There the browser shares them itself");
  const tab = await open(pageUrl());
  await tab.evaluate(() => {
    globalThis.seen = [];
    globalThis.listener = (event) => seen.push(event.type);
    const add = EventTarget.prototype.addEventListener;
    EventTarget.prototype.addEventListener = function (...args) {
      seen.push(`a hook got ${JSON.stringify(args)}`);
      return add.apply(this, args);
    };
  });
  await tab.content.evaluate(() => {
    const { window } = content.installGlobals();
    const marked = (value) => Object.assign(value, { token: "s3cret" });
    const page = window.wrappedJSObject;
    document.body.onclick = marked(() => "s3cret");
    document.body.addEventListener("ping", page.listener, marked({ once: marked({}) }));
    page.sheet = marked(new CSSStyleSheet());
    page.transfer = marked(new DataTransfer());
  });
  const found = await tab.evaluate(() => {
    for (const _ of [1, 2]) document.body.dispatchEvent(new Event("ping"));
    const kinds = [sheet instanceof CSSStyleSheet, transfer instanceof DataTransfer];
    const { onclick } = document.body;
    const tokens = [sheet.token, transfer.token, onclick.token];
    return { seen, kinds, showsSource: `${onclick}`.includes("s3cret"), tokens };
  });
  expect(found).toEqual({
    seen: ["ping"],
    kinds: [true, true],
    showsSource: false,
    tokens: [undefined, undefined, undefined],
  });
});

test("another frame's script passes on only the page's objects, and parsed data stays behind", async ({
  open,
  pageUrl,
  browserName,
}) => {
  test.skip(browserName === "firefox", "There the browser wraps them itself");
  const tab = await open(pageUrl({ html: `<iframe src="${pageUrl()}"></iframe>` }));
  const refusals = await tab.content.evaluate(async () => {
    const { window } = content.installGlobals();
    frames[0].content.installGlobals();
    const inner = frames[0].wrappedJSObject;
    const clone = cloneInto({ shown: 1 }, window);
    const date = Object.assign(new window.Date(), { token: "s3cret" });
    const heir = Object.create(clone, { token: { value: "s3cret" } });
    const filter = new Proxy(clone, { get: (target, key) => (key === "shown" ? undefined : target[key]) });
    Object.assign(inner, { clone, date, heir, filter, own: { token: "s3cret" } });
    const response = () => new Response('{"list":[{"token":"s3cret"}]}');
    const parsed = [(await response().json()).list[0], await response().arrayBuffer()];
    return parsed.map((value) => failure(() => (window.wrappedJSObject.parsed = value)));
  });
  expect(refusals).toEqual(Array(2).fill(expect.stringMatching(/^NOT_CLONEABLE: .*cloneInto/)));
  const seen = await tab.evaluate(() => {
    const { clone, date, heir, filter, own } = frames[0];
    const handoff = Symbol.for("cowbridge.handoff");
    const hidden = [clone, date, heir, filter, own].filter((value) => value.token ?? value[handoff]);
    return [clone.shown, filter === clone, hidden.length, "parsed" in window];
  });
  expect(seen).toEqual([1, false, 0, false]);
});

test("the reason of a content script's signal stays unreadable", async ({ open, pageUrl, browserName }) => {
  test.skip(browserName === "firefox", "There the browser wraps it itself");
  const tab = await open(pageUrl());
  await tab.content.evaluate(() => {
    const { window } = content.installGlobals();
    const controller = new AbortController();
    const reasons = [{ secret: "s3cret" }, new Error("s3cret"), ["s3cret"]];
    const signals = [controller.signal, ...reasons.map((reason) => AbortSignal.abort(reason))];
    signals.forEach((signal, index) => (window.wrappedJSObject[`signal${index}`] = signal));
    controller.abort({ secret: "s3cret" });
  });
  const seen = await tab.evaluate(() =>
    [signal0, signal1, signal2, signal3].map(({ aborted, reason }) => {
      const parts = [
        () => reason.secret,
        () => reason.message,
        () => reason.stack,
        () => reason[0],
        () => JSON.stringify(reason),
      ];
      const read = (part) => {
        try {
          return part();
        } catch ({ message }) {
          return message;
        }
      };
      return [aborted, parts.map(read).join().includes("s3cret")];
    }),
  );
  expect(seen).toEqual([
    [true, false],
    [true, false],
    [true, false],
    [true, false],
  ]);
});

test("what is made or run in the page takes none of the script's other values", async ({
  open,
  pageUrl,
  browserName,
}) => {
  test.skip(browserName === "firefox", "There the browser wraps them itself");
  const tab = await open(pageUrl());
  await tab.evaluate(() => {
    globalThis.seen = [];
    globalThis.value = {};
    globalThis.counts = new Int32Array(1);
    globalThis.note = (...args) => void seen.push(JSON.stringify(args));
    for (const name of ["PopStateEvent", "IntersectionObserver"])
      globalThis[name] = new Proxy(globalThis[name], {
        construct: (Class, args) => (note(...args), new Class(...args)),
      });
    addEventListener("error", ({ error }) => note(error));
    navigation.addEventListener("navigate", ({ info }) => note(info));
  });
  const refusal = await tab.content.evaluate(async () => {
    const { window } = content.installGlobals();
    const { value, note, counts } = window.wrappedJSObject;
    const token = "s3cret";
    void new PopStateEvent("popstate", { state: value, token });
    void new PopStateEvent("popstate", { state: { value, token } });
    void new IntersectionObserver(note, { threshold: [1], token });
    Atomics.add(counts, 0, { token, valueOf: () => 1 });
    await navigator.locks.request("lock", { mode: "shared", token }, note);
    await navigation.navigate("#shown", { info: "shown", token }).finished;
    return failure(() => navigation.navigate("#hidden", { info: { token } }));
  });
  expect(refusal).toContain("cloneInto");
  const seen = await tab.evaluate(() => seen.join());
  expect(seen).toContain("shown");
  expect(seen).not.toContain("s3cret");
});

test("the page learns nothing of what the script's own calls and callbacks throw", async ({
  open,
  pageUrl,
}) => {
  const tab = await open(pageUrl());
  await tab.evaluate(() => {
    globalThis.errors = [];
    for (const type of ["error", "unhandledrejection"]) addEventListener(type, () => errors.push(type));
    globalThis.later = new Promise((resolve) => (globalThis.go = resolve));
  });
  await tab.content.evaluate(() => {
    const { window, exportFunction, unwaive } = content;
    exportFunction(() => document.querySelector("s3cret>>"), window, { defineAs: "raise" });
    const fail = () => {
      throw new DOMException("told", "AbortError");
    };
    exportFunction(fail, window, { defineAs: "tell" });
    globalThis.caught = unwaive(window.wrappedJSObject.later)
      .then(() => JSON.parse("s3cret"))
      .catch(({ name }) => name);
  });
  expect(await tab.evaluate(() => (go(), [raise, tell].map(failure)))).toEqual([
    expect.stringContaining("An exception was thrown"),
    expect.stringContaining("told"),
  ]);
  expect(await tab.content.evaluate(() => caught)).toBe("SyntaxError");
  expect(await tab.evaluate(() => errors)).toEqual([]);
});

test("a clone of a view brings the rest of its buffer only for a script that took its window", async ({
  open,
  pageUrl,
}) => {
  const tab = await open(pageUrl());
  await tab.content.evaluate(() => {
    content.window.wrappedJSObject.part = content.cloneInto(
      Uint8Array.of(7, 1, 7).subarray(1, 2),
      content.window,
    );
  });
  expect(await tab.evaluate(() => [...new Uint8Array(part.buffer)])).toEqual([1]);
});

test("a weak key and a pipe give the page nothing", async ({ open, pageUrl, browserName }) => {
  test.skip(browserName === "firefox", "There installGlobals leaves the browser's own helpers");
  const tab = await open(pageUrl());
  await tab.evaluate(() => {
    globalThis.seen = [];
    for (const [Class, key] of [
      [WeakMap, "set"],
      [WeakRef, "deref"],
      [ReadableStream, "pipeThrough"],
      [ReadableStream, "pipeTo"],
    ])
      Class.prototype[key] = () => void seen.push(key);
    globalThis.key = {};
    globalThis.stream = new Blob(["a"]).stream();
  });
  const kept = await tab.content.evaluate(async () => {
    const page = content.installGlobals().window.wrappedJSObject;
    const notes = new WeakMap([[page.key, { secret: "s3cret" }]]);
    const transform = (_, controller) => controller.enqueue("s3cret");
    const reader = XPCNativeWrapper(page.stream).pipeThrough(new TransformStream({ transform })).getReader();
    return [
      notes.get(page.key),
      new WeakRef(page.key).deref() === XPCNativeWrapper(page.key),
      (await reader.read()).value,
    ];
  });
  expect(kept).toEqual([{ secret: "s3cret" }, true, "s3cret"]);
  expect(await tab.evaluate(() => [seen, Reflect.ownKeys(key)])).toEqual([[], []]);
});
