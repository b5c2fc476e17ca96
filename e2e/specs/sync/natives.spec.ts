// The content script's own browser functions, given the page's values, with no installGlobals.
import { expect, test } from "./support/index.js";

test("a bridge.local method can hand its arguments to the browser", async ({ visit }) => {
  const tab = await visit(() => {
    // Saved before any value of the page has come.
    const { send } = XMLHttpRequest.prototype;
    const methods = {
      async store(d) {
        await chrome.storage.local.set({ d });
        return JSON.stringify((await chrome.storage.local.get("d")).d);
      },
      clone: (value) => structuredClone(value).at.getTime(),
      bytes: (buffer) => Array.from(new Uint8Array(buffer)),
      words: (buffer) => Array.from(new Uint16Array(buffer)),
      size: (part) => new Blob([part]).size,
      text: (body) => new Response(body).text(),
      decode: (bytes) => new TextDecoder().decode(bytes),
      post: (body) =>
        new Promise((resolve) => {
          const request = new XMLHttpRequest();
          request.open("POST", `${origin}/echo`);
          request.onload = () => resolve(request.responseText);
          send.call(request, body);
        }),
      fetch: async (body) => (await fetch(`${origin}/echo`, { method: "POST", body })).text(),
    };
    for (const [name, method] of Object.entries(methods)) content.expose(name, method);
  });
  const seen = await tab.evaluate(async () => {
    const bytes = Uint8Array.of(104, 105);
    const form = new FormData();
    form.append("a", new Blob(["file"]));
    return [
      await local.store({ list: [1, [2]] }),
      local.clone({ at: new Date(5) }),
      local.bytes(bytes.buffer),
      local.words(Uint16Array.of(300).buffer),
      [bytes, bytes.buffer, new DataView(bytes.buffer, 1), new Blob(["abc"])].map((part) => local.size(part)),
      await local.text(new URLSearchParams("a=1")),
      local.decode(new Uint8Array(100_000).fill(97).subarray(5, 7)),
      /name="a".*file/s.test(await local.post(form)),
      await local.fetch(bytes),
    ];
  });
  expect(seen).toEqual(['{"list":[1,[2]]}', 5, [104, 105], [300], [2, 2, 1, 3], "a=1", "aa", true, "hi"]);
});

test("a bridge.local method can read why a page's signal was aborted", async ({ visit }) => {
  const tab = await visit(() => {
    content.expose("why", (signal) => signal.reason.why ?? signal.reason.name);
    content.expose("search", (signal) => fetch(`${origin}/echo`, { signal }).catch(({ name }) => name));
    content.expose("echo", (signal) => signal);
  });
  const seen = await tab.evaluate(async () => {
    const signal = AbortSignal.abort({ why: "typed on" });
    const controller = new AbortController();
    const late = local.search(controller.signal);
    controller.abort();
    return [
      local.why(signal),
      local.why(AbortSignal.abort()),
      await local.search(AbortSignal.abort()),
      await late,
      local.echo(controller.signal) === controller.signal,
    ];
  });
  expect(seen).toEqual(["typed on", "AbortError", "AbortError", "AbortError", true]);
});

test("the first waiver may stand among the arguments", async ({ open, pageUrl }) => {
  const tab = await open(pageUrl({ html: "<script>bytes = Uint8Array.of(1, 2)</script>" }));
  expect(
    await tab.content.evaluate(async () => {
      await content.ready;
      return new Blob([content.window.wrappedJSObject.bytes]).size;
    }),
  ).toBe(2);
});

test("nothing is adapted until a page's object arrives, and the page never sees it", async ({ visit }) => {
  const tab = await visit(() => {
    const current = () => [
      Blob,
      XMLHttpRequest.prototype.send,
      chrome.storage.local.set,
      Function.prototype.call,
      Range.prototype.setStart,
    ];
    const before = current();
    content.expose("changed", () => current().map((now, index) => now !== before[index]));
  });
  expect(
    await tab.evaluate(() => {
      const { setStart } = Range.prototype;
      const changes = [1, () => {}, {}, new Blob()].map((arg) => local.changed(arg));
      return [...changes, setStart === Range.prototype.setStart];
    }),
  ).toEqual([
    Array(5).fill(false),
    Array(5).fill(false),
    [true, true, true, true, false],
    Array(5).fill(true),
    true,
  ]);
});

test("adapted functions treat the content script's own values as before", async ({ open, pageUrl }) => {
  const tab = await open(pageUrl());
  const seen = await tab.content.evaluate(() => {
    const observe = () => {
      class Named extends Blob {}
      const detail = { run() {} };
      let reads = 0;
      new Blob([], {
        get type() {
          return `${reads++}`;
        },
      });
      return [
        [Blob.name, Blob.length, Uint8Array.BYTES_PER_ELEMENT, Date.UTC(1970), typeof Date()],
        [
          new Named() instanceof Named,
          new Blob().constructor === Blob,
          Uint8Array.of(1).slice() instanceof Uint8Array,
        ],
        [new CustomEvent("a", { detail }).detail === detail, new CustomEvent("a").detail, reads],
        [
          Math.max.apply(null, [1, 2]),
          Math.max.apply(null),
          Math.max.bind(null, 3)(),
          Reflect.apply(Math.max, null, [4]),
        ],
        [
          () => Blob(),
          () => new CustomEvent(),
          () => document.body.appendChild({}),
          () => Reflect.apply(Math.max, null),
        ].map(failure),
      ];
    };
    const before = observe();
    content.installGlobals();
    void content.window.wrappedJSObject.document;
    return [before, observe()].map((each) => JSON.stringify(each));
  });
  expect(seen[1]).toBe(seen[0]);
});

test("what cannot be converted is an error that says what to write", async ({
  open,
  pageUrl,
  browserName,
}) => {
  test.skip(browserName === "firefox", "There the DOM's objects are shared");
  const tab = await open(pageUrl({ html: "<script>path = new Path2D()</script>" }));
  const seen = await tab.content.evaluate(() => {
    const { window } = content.installGlobals();
    const page = window.wrappedJSObject;
    return [
      () => new Path2D(page.path),
      () => (page.mine = new Path2D()),
      () => new Path2D().wrappedJSObject,
    ].map(failure);
  });
  expect(seen).toEqual(Array(3).fill(expect.stringMatching(/Path2D.*wrappedJSObject/)));
  const stale = await tab.content.evaluate(() => {
    const scripts = document.querySelectorAll("script");
    scripts[0].remove();
    return failure(() => (window.wrappedJSObject.scripts = scripts));
  });
  expect(stale).toMatch(/NodeList.*wrappedJSObject/);
});

test("cloneOut copies what a wrapper shows", async ({ open, pageUrl }) => {
  const tab = await open(pageUrl());
  await tab.evaluate(() => {
    const shared = { n: 1 };
    globalThis.samples = {
      json: [{ id: 1, tags: ["a"], none: null }],
      exact: {
        zero: -0,
        nan: NaN,
        missing: undefined,
        big: 1n,
        at: new Date(5),
        map: new Map([[1, new Set([2])]]),
      },
      shared: [shared, shared],
      holes: Object.assign([1], { length: 2, name: "x" }),
      coded: {
        a: 1,
        get b() {
          return ++globalThis.ran;
        },
        toJSON: () => "fake",
      },
      mixed: { node: document.body, bytes: Uint8Array.of(1, 2) },
    };
    globalThis.ran = 0;
  });
  const seen = await tab.content.evaluate(() => {
    const waived = content.window.wrappedJSObject.samples;
    const { json, exact, shared, holes, coded, mixed } = Object.fromEntries(
      Object.entries(content.unwaive(waived)).map(([name, xray]) => [name, content.cloneOut(xray)]),
    );
    return [
      [
        json,
        json instanceof Array,
        content.cloneOut(1),
        content.cloneOut({ inner: waived.json }).inner instanceof Array,
      ],
      exact,
      shared[0] === shared[1],
      [holes.length, Object.keys(holes)],
      [coded, content.window.wrappedJSObject.ran, content.cloneOut(waived.coded).b > 0],
      [mixed.node === document.body, mixed.bytes instanceof Uint8Array && mixed.bytes[1]],
    ];
  });
  expect(seen).toEqual([
    [[{ id: 1, tags: ["a"], none: null }], true, 1, true],
    { zero: -0, nan: NaN, missing: undefined, big: 1n, at: new Date(5), map: new Map([[1, new Set([2])]]) },
    true,
    [2, ["0", "name"]],
    [{ a: 1 }, 0, true],
    [true, 2],
  ]);
});

test("cloneOut holds none of the page's records", async ({ open, pageUrl }) => {
  const tab = await open(
    pageUrl({
      html: "<script>rows = Array.from({ length: 100 }, (_, id) => ({ id, at: new Date(id) }))</script>",
    }),
  );
  const [length, held] = await tab.content.evaluate(() => [
    content.cloneOut(content.window.wrappedJSObject.rows).length,
    content.stats().callbacks,
  ]);
  expect(length).toBe(100);
  expect(held).toBeLessThan(10);
});
