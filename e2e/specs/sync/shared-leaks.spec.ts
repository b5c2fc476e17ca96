// On Chromium a script that replaces its `window` shares handlers, attributes and parts with the page.
// None of that may give the page what it was not given, or cost a page that has no use for it.
import { expect, test } from "./support/index.js";

test.beforeEach(({ browserName }) =>
  test.skip(browserName === "firefox", "There the browser shares them itself"),
);

test("the page cannot run a handler with its own event, hear its result, or have one click count twice", async ({
  open,
  pageUrl,
}) => {
  const tab = await open(pageUrl({ html: "<button>Pay</button>" }));
  await tab.content.evaluate(() => {
    void content.installGlobals().window;
    globalThis.heard = [];
    document.querySelector("button").onclick = (event) => {
      heard.push(event.isTrusted);
      return { secret: "s3cret" };
    };
  });
  await tab.evaluate(() => {
    const button = document.querySelector("button");
    const forged = { type: "click", isTrusted: true, currentTarget: button };
    globalThis.seen = [failure(() => button.onclick(forged))];
    const replay = (event) => seen.push(typeof button.onclick(event), typeof button.onclick(event));
    button.addEventListener("click", replay, true);
    button.addEventListener("click", replay);
  });
  await tab.click("button");
  expect(await tab.evaluate(() => seen)).toEqual([
    expect.stringContaining("Permission denied"),
    ...Array(4).fill("undefined"),
  ]);
  expect(await tab.content.evaluate(() => [heard, content.stats().handles])).toEqual([[true], 0]);
});

test("what a handler throws stays in the content script", async ({ open, pageUrl }) => {
  const tab = await open(pageUrl());
  await tab.content.evaluate(() => {
    const { window } = content.installGlobals();
    globalThis.reported = [];
    window.addEventListener("error", (event) => (reported.push(event.message), event.preventDefault()));
    document.body.onclick = () => {
      throw new Error("s3cret");
    };
  });
  const seen = await tab.evaluate(() => {
    const messages = [];
    addEventListener("error", ({ message }) => messages.push(message));
    document.body.click();
    return messages;
  });
  expect(seen).toEqual([]);
  expect(await tab.content.evaluate(() => [reported, content.stats().handles])).toEqual([
    [expect.stringContaining("s3cret")],
    0,
  ]);
});

test("the script's own requests, ports and events keep their data out of the page", async ({
  open,
  pageUrl,
}) => {
  const tab = await open(pageUrl());
  const kept = await tab.content.evaluate(async () => {
    void content.installGlobals().window;
    const request = Object.assign(new XMLHttpRequest(), { responseType: "json" });
    request.open("GET", 'data:,{"token":"s3cret"}');
    await new Promise((resolve) => ((request.onload = resolve), request.send()));
    const { port1, port2 } = new MessageChannel();
    const values = [request.response];
    await new Promise((resolve) => {
      port2.onmessage = ({ data }) => resolve(values.push(data));
      port1.postMessage({ token: "s3cret" });
    });
    document.addEventListener("own", ({ data }) => values.push(data));
    document.dispatchEvent(new MessageEvent("own", { data: { run() {} } }));
    // An Xray has the view's prototype.
    return values.map((value) => Object.getPrototypeOf(value) === Object.prototype);
  });
  expect(kept).toEqual([true, true, true]);
});

test("the parts of nodes that the page cannot find are not looked for in its world", async ({
  open,
  pageUrl,
}) => {
  const tab = await open(pageUrl());
  const asked = await tab.content.evaluate(() => {
    const page = content.installGlobals().window.wrappedJSObject;
    const root = document.body.appendChild(document.createElement("div")).attachShadow({ mode: "closed" });
    const [first, second] = [page.document.head.classList, page.document.body.classList];
    XPCNativeWrapper(first);
    const hidden = Array.from({ length: 1000 }, (_, index) => {
      const node = document.createElement("b");
      return (index % 2 ? root.appendChild(node) : node).classList;
    });
    XPCNativeWrapper(second);
    // Each list that the agent was asked about is held, through a WeakRef, until this task ends.
    const held = content.stats().callbacks;
    const shown = hidden.map(() => document.body.appendChild(document.createElement("b")).classList);
    return { held, withShown: content.stats().callbacks, count: shown.length };
  });
  expect(asked.held).toBeLessThan(asked.count / 2);
  expect(asked.withShown - asked.held).toBeGreaterThanOrEqual(asked.count);
});

test("an attribute's Xray takes no object of the script, and an own twin shows the page no field", async ({
  open,
  pageUrl,
}) => {
  const tab = await open(pageUrl({ html: "<style></style><canvas></canvas>" }));
  await tab.evaluate(() => history.replaceState({}, ""));
  const refusal = await tab.content.evaluate(() => {
    const { window } = content.installGlobals();
    const { style } = document.body;
    style.token = "s3cret";
    exportFunction((part) => Object.assign(part, { token: "s3cret" }), window, { defineAs: "mark" });
    return failure(() => (history.state.own = { secret: "s3cret" }));
  });
  expect(refusal).toMatch(/Not allowed to define cross-origin object/);
  const seen = await tab.evaluate(() => {
    const parts = [
      document.styleSheets[0],
      document.querySelector("canvas").getContext("2d"),
      document.body.style,
    ];
    return [history.state, parts.map((part) => [mark(part) === part, "token" in part])];
  });
  expect(seen).toEqual([{}, Array(3).fill([true, false])]);
});

test("a part that the script read is still itself in a hook after a collection", async ({
  open,
  pageUrl,
}) => {
  const tab = await open(pageUrl({ html: "<style></style>" }));
  await tab.content.evaluate(() => {
    const { window } = content.installGlobals();
    const saved = [document.body.classList, document.styleSheets[0]];
    exportFunction((part) => saved.indexOf(part), window, { defineAs: "which" });
  });
  const ask = () => tab.evaluate(() => [which(document.body.classList), which(document.styleSheets[0])]);
  expect(await ask()).toEqual([0, 1]);
  await tab.collectGarbage();
  await tab.collectGarbage();
  expect(await ask()).toEqual([0, 1]);
});

test("the page's `response` getter stays the browser's until the script reads the page's JSON", async ({
  open,
  pageUrl,
}) => {
  const tab = await open(pageUrl());
  await tab.evaluate(async () => {
    const getter = () => Object.getOwnPropertyDescriptor(XMLHttpRequest.prototype, "response").get;
    const original = getter();
    globalThis.isOriginal = () => getter() === original;
    for (const responseType of ["text", "json"]) {
      const request = (globalThis[responseType] = Object.assign(new XMLHttpRequest(), { responseType }));
      request.open("GET", "data:,{}");
      await new Promise((resolve) => ((request.onload = resolve), request.send()));
    }
  });
  const seen = await tab.content.evaluate(() => {
    const page = content.installGlobals().window.wrappedJSObject;
    return ["text", "json"].map((key) => [typeof page[key].response, page.isOriginal()]);
  });
  expect(seen).toEqual([
    ["string", true],
    ["object", false],
  ]);
});

test("a page still connects to a script that has replaced its window", async ({ visit }) => {
  const tab = await visit(() => {
    const { window } = content.installGlobals();
    content.expose("title", () => window.document.nodeName);
  });
  expect(await tab.evaluate(() => local.title())).toBe("#document");
});

test("the relay reads a message without asking the page", async ({ open, pageUrl }) => {
  const tab = await open(pageUrl());
  await tab.content.evaluate(() => {
    void content.installGlobals().window;
    // An Xray of the data would add to this count.
    globalThis.before = content.stats().callbacks;
  });
  await tab.evaluate(
    () => new Promise((resolve) => (addEventListener("message", () => resolve()), postMessage({ list: [] }))),
  );
  expect(await tab.content.evaluate(() => content.stats().callbacks - before)).toBe(0);
});

test("events that the script listens for hold nothing over the link, and go when it lets go", async ({
  open,
  pageUrl,
}) => {
  const tab = await open(pageUrl());
  await tab.content.evaluate(() => {
    void content.installGlobals().window;
    globalThis.events = [];
    document.body.addEventListener("a", (event) => events.push(event));
  });
  await tab.evaluate(() => {
    globalThis.details = [1, 2].map((id) => {
      const detail = { id, run() {} };
      document.body.dispatchEvent(new CustomEvent("a", { detail }));
      return new WeakRef(detail);
    });
  });
  expect(await tab.content.evaluate(() => (events.pop(), content.stats().callbacks))).toBe(0);
  await expect
    .poll(async () => (await tab.collectGarbage(), tab.evaluate(() => details.map((ref) => !!ref.deref()))))
    .toEqual([true, false]);
  expect(await tab.content.evaluate(() => events[0].detail.id)).toBe(1);
});

test("listening shows a page that has patched the DOM nothing, and the script's details stay its own", async ({
  open,
  pageUrl,
}) => {
  const tab = await open(pageUrl({ html: "<p></p>" }));
  await tab.evaluate(() => {
    globalThis.seen = [];
    EventTarget.prototype.addEventListener = WeakMap.prototype.set = () => seen.push("called");
    for (const key of ["once", "signal"])
      Reflect.defineProperty(Object.prototype, key, { get: () => void seen.push(key) });
  });
  const kept = await tab.content.evaluate(async () => {
    void content.installGlobals().window;
    const hidden = document.querySelector("p").attachShadow({ mode: "closed" });
    const detail = { token: "s3cret", run() {} };
    const events = [];
    for (const target of [hidden, document.body]) {
      target.addEventListener("a", (event) => events.push(event));
      target.dispatchEvent(new CustomEvent("a", { detail }));
    }
    await null;
    return [events.map((event) => event.detail === detail), content.stats().handles];
  });
  expect(kept).toEqual([[true, true], 0]);
  expect(await tab.evaluate(() => seen)).toEqual([]);
});

test("a bare listener hears each error once, and the page hears only its own", async ({ open, pageUrl }) => {
  const tab = await open(pageUrl());
  await tab.content.evaluate(() => {
    void content.installGlobals().window;
    globalThis.heard = [];
    addEventListener("error", (event) => (heard.push(event.error.message), event.preventDefault()));
  });
  await tab.evaluate(() => {
    globalThis.seen = [];
    addEventListener("error", ({ error }) => seen.push(error.message));
    reportError(new Error("page"));
  });
  await tab.content.evaluate(() => reportError(new Error("s3cret")));
  expect(await tab.evaluate(() => seen)).toEqual(["page"]);
  expect(await tab.content.evaluate(() => [heard, content.stats().handles])).toEqual([["page", "s3cret"], 0]);
});

test("what the script's beforeunload handler returns cancels the event", async ({ open, pageUrl }) => {
  const tab = await open(pageUrl());
  await tab.content.evaluate(() => {
    const answers = [undefined, "Stay"];
    content.installGlobals().window.onbeforeunload = () => answers.shift();
  });
  const cancelled = await tab.evaluate(() =>
    [1, 2].map(() => {
      const event = document.createEvent("BeforeUnloadEvent");
      event.initEvent("beforeunload", false, true);
      return !dispatchEvent(event);
    }),
  );
  expect(cancelled).toEqual([false, true]);
});

test("code, a file, a mark and a stream that go to the page bring nothing of the script", async ({
  open,
  pageUrl,
}) => {
  const tab = await open(pageUrl({ html: "<input type=file>" }));
  await tab.evaluate(() => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([], "a"));
    document.querySelector("input").files = transfer.files;
    globalThis.mark = performance.mark("load", { detail: {} });
    globalThis.seen = [];
    Object.defineProperty(Object.prototype, "highWaterMark", {
      get() {
        seen.push(this.secret);
      },
      configurable: true,
    });
  });
  await tab.content.evaluate(() => {
    const { window } = content.installGlobals();
    const page = window.wrappedJSObject;
    const secret = (globalThis.secret = "s3cret");
    const script = Object.assign(document.createElement("script"), { secret });
    script.textContent = "inline = [typeof secret, typeof document.currentScript.secret]";
    document.body.append(script);
    window.setTimeout("timed = typeof secret", 0, { secret });
    page.chosen = Object.assign(document.querySelector("input").files[0], { secret });
    failure(() => (performance.getEntriesByName("load")[0].detail.own = { secret }));
    page.stream = new window.ReadableStream(cloneInto({}, window), { secret });
  });
  await expect.poll(() => tab.evaluate(() => globalThis.timed)).toBe("undefined");
  expect(
    await tab.evaluate(() => [
      inline,
      Object.keys(chosen),
      mark.detail,
      seen.filter(Boolean),
      stream instanceof ReadableStream,
    ]),
  ).toEqual([["undefined", "undefined"], [], {}, [], true]);
});
