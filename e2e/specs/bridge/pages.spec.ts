import { expect, test } from "./support/index.js";

test.use({ isolateSites: true });

test("connect works from the first inline script", async ({ open, pageUrl, hostName }) => {
  const script = `<script>globalThis.first = connect({ name: "${hostName}", timeout: 20000 }).then((b) => b.remote.life.echo(1))</script>`;
  const tab = await open(pageUrl({ html: script }));
  expect(await tab.evaluate(() => first)).toBe(1);
});

test("connect waits for a late content script, and for a promised policy", async ({
  open,
  pageUrl,
  background,
}) => {
  const name = `late-${Math.random()}`;
  await background.evaluate(
    (name) => void addHost(name, { policy: new Promise((resolve) => (globalThis.load = resolve)) }),
    name,
  );
  const tab = await open(pageUrl());
  await tab.evaluate(async (name) => {
    globalThis.late = connect({ name, timeout: 20_000 });
    await new Promise((resolve) => addEventListener("message", resolve));
  }, name);
  await tab.content.evaluate((name) => void startContent({ name }), name);
  await background.evaluate(() => load(openPolicy));
  expect(await tab.evaluate(async () => await (await late).remote.life.echo(1))).toBe(1);
  await expect.poll(() => background.evaluate((name) => hosts[name].stats().connections, name)).toBe(1);
});

test("to an origin that no rule names, the extension looks absent", async ({ open, pageUrl, hostName }) => {
  const tab = await open(pageUrl({ host: "stranger.localhost" }));
  await tab.evaluate(() => {
    globalThis.heard = new Set();
    addEventListener("message", ({ data }) => heard.add(data.type));
  });
  await tab.content.evaluate((name) => void startContent({ name }), hostName);
  const seen = await tab.evaluate(async (name) => {
    const attempt = async (name) =>
      JSON.stringify(await failure(connect({ name, timeout: 700 }))).replace(name, "NAME");
    return [await Promise.all([attempt(name), attempt("missing"), discover({ timeout: 700 })]), [...heard]];
  }, hostName);
  expect(seen).toEqual([
    [expect.stringContaining("NOT_INSTALLED"), seen[0][0], []],
    ["hello", "discover"],
  ]);
});

test("discover lists the bridges that are open to this origin", async ({ open, pageUrl, background }) => {
  const tab = await open(pageUrl());
  const names = () =>
    tab.evaluate(async () => (await discover({ timeout: 500 })).map(({ name }) => name).sort());
  await expect.poll(names, { timeout: 15_000 }).toEqual(["lane", "relay"]);
  await background.evaluate(() => hosts.lane.setPolicy({ version: 1, rules: [] }));
  await expect.poll(names, { timeout: 15_000 }).toEqual(["relay"]);
});

test("two hosts, and two SDK copies, on one page never cross", async ({ background, visit, hostName }) => {
  await background.evaluate(() =>
    Object.entries(hosts).forEach(([name, host]) => host.expose("o", opened({ name }))),
  );
  const tab = await visit({ html: '<script src="/sdk.js"></script>' });
  const otherName = hostName === "lane" ? "relay" : "lane";
  const seen = await tab.evaluate(
    async ([name, otherName]) => {
      const [copy, other] = await Promise.all([cowbridge.connect({ name }), connect({ name: otherName })]);
      const all = [remote, copy.remote, other.remote];
      const handle = await remote.o;
      return [
        await Promise.all(all.map(({ life, o }, index) => life.echo([index, o.name]))),
        await Promise.all(all.map(({ life }) => codeOf(life.echo(handle)))),
      ];
    },
    [hostName, otherName],
  );
  expect(seen).toEqual([
    [
      [0, hostName],
      [1, hostName],
      [2, otherName],
    ],
    ["no failure", "NOT_CLONEABLE", "NOT_CLONEABLE"],
  ]);
});

test("it works under a nonce-only CSP with Trusted Types", async ({ visit }) => {
  const policy =
    "default-src 'none'; img-src 'self'; script-src 'nonce-n0nce'; require-trusted-types-for 'script'; trusted-types 'none'";
  const tab = await visit({ headers: { "content-security-policy": policy } });
  expect(await tab.evaluate(async () => await remote.life.echo(1))).toBe(1);
  expect(await tab.errors()).toEqual([]);
});

test("it works in a cross-origin isolated page, however busy", async ({ visit }) => {
  const headers = {
    "cross-origin-opener-policy": "same-origin",
    "cross-origin-embedder-policy": "require-corp",
  };
  const tab = await visit({ headers }, { onLane: false });
  const seen = await tab.evaluate(async () => {
    let sum = 0;
    for (let n = 0; n < 100; n++) sum += await remote.life.echo(n);
    return [crossOriginIsolated, sum, (await remote.life.echo(new Uint8Array(300_000))).length, events];
  });
  expect(seen).toEqual([true, 4950, 300_000, []]);
  await expect
    .poll(() => tab.evaluate(() => document.documentElement.children.length), { timeout: 10_000 })
    .toBe(2);
  expect(await tab.errors()).toEqual([]);
});

test("about:blank and srcdoc frames have their parent's origin, and a sandboxed frame has none", async ({
  visit,
  hostName,
  server,
  bg,
}) => {
  const tab = await visit({ html: "<body>" });
  const seen = await tab.evaluate(async (name) => {
    const source = document.querySelector("script").src;
    const run = (label, timeout) =>
      `connect({ name: "${name}", timeout: ${timeout} }).then((b) => b.remote.life.who().origin, (e) => e.code).then((answer) => parent.postMessage({ label: "${label}", answer }, "*"))`;
    const answers = {};
    const done = new Promise((resolve) =>
      addEventListener(
        "message",
        ({ data }) =>
          data.label &&
          Object.keys(Object.assign(answers, { [data.label]: data.answer })).length === 3 &&
          resolve(),
      ),
    );
    const add = (properties) =>
      document.body.appendChild(Object.assign(document.createElement("iframe"), properties));
    const srcdoc = (...args) => `<script src="${source}"></script><script>${run(...args)}</script>`;
    add({ srcdoc: srcdoc("srcdoc", 20_000) });
    add({ sandbox: "allow-scripts", srcdoc: srcdoc("sandboxed", 1000) });
    const blank = add({}).contentDocument;
    const script = (properties) =>
      blank.body.append(Object.assign(blank.createElement("script"), properties));
    script({ src: source, onload: () => script({ text: run("blank", 20_000) }) });
    await done;
    return answers;
  }, hostName);
  expect(seen).toEqual({ blank: server.origin(), srcdoc: server.origin(), sandboxed: "NOT_INSTALLED" });
  await expect.poll(() => bg(() => host.stats().connections)).toBe(3);
});

test("the background refuses an opaque origin even if a content script connects for it", async ({
  open,
  pageUrl,
  bg,
  hostName,
}) => {
  await bg(() =>
    host.setPolicy({ version: 1, rules: [{ origins: ["*://*:*"], path: "**", allow: ALL, frames: true }] }),
  );
  const url = pageUrl();
  const tab = await open(pageUrl({ html: `<iframe sandbox="allow-scripts" src="${url}"></iframe>` }));
  const answer = await (
    await tab.frame(url)
  ).content.evaluate(
    (name) =>
      new Promise((resolve) =>
        api.runtime
          .connect({ name: `cowbridge/1/${name}` })
          .onMessage.addListener(({ type }) => resolve(type)),
      ),
    hostName,
  );
  expect(answer).toBe("refused");
});

test("it works where a fake clock and an old polyfill came before the SDK", async ({ visit }) => {
  const tab = await visit({
    before: `<script>
      window.performance = { now: () => 0 };
      window.CustomEvent = Object.assign(function () {}, { prototype: Event.prototype });
    </script>`,
  });
  expect([await tab.evaluate(() => remote.life.echo("back")), await tab.errors()]).toEqual(["back", []]);
});

test("junk window messages break nothing", async ({ visit, hostName }) => {
  const tab = await visit();
  const seen = await tab.evaluate(async (name) => {
    const again = connect({ name });
    const junk = [
      null,
      undefined,
      1,
      "hello",
      [],
      new Map(),
      { cowbridge: 1 },
      { cowbridge: 2, type: "hello", name, id: "x" },
    ];
    for (const type of ["hello", "welcome", "found", "arrived", "discover", {}]) {
      junk.push(
        { cowbridge: 1, type },
        { cowbridge: 1, type, name, id: {} },
        { cowbridge: 1, type, name: [name], id: "x" },
      );
    }
    for (const message of junk) postMessage(message, "*", [new MessageChannel().port1]);
    return [await (await again).remote.life.echo(1), await remote.life.echo(2), events];
  }, hostName);
  expect([seen, await tab.errors()]).toEqual([[1, 2, []], []]);
});

test("a page that replaces built-ins after the SDK loads breaks nothing", async ({
  bg,
  open,
  pageUrl,
  hostName,
  lane,
}) => {
  await bg(() =>
    host.expose(
      "o",
      opened({
        async *feed() {
          yield "item";
        },
        run: (callback) => callback(20),
      }),
    ),
  );
  const tab = await open(pageUrl());
  const seen = await tab.evaluate(
    async ([name, lane]) => {
      const { defineProperty, getOwnPropertyDescriptor, ownKeys, deleteProperty } = Reflect;
      const sent = {
        list: Object.assign([1], { 2: 3n }),
        map: new Map([[1, new Set([2])]]),
        date: new Date(4),
        pattern: /a/g,
        bytes: new Uint8Array(300_000),
        error: new RangeError("e"),
        blob: new Blob(["b"]),
      };
      const classes = [
        Object,
        Array,
        String,
        Number,
        BigInt,
        Function,
        Map,
        Set,
        WeakMap,
        WeakRef,
        FinalizationRegistry,
        Promise,
        RegExp,
        Date,
        Uint8Array,
        Object.getPrototypeOf(Uint8Array),
        ArrayBuffer,
        MessagePort,
        MessageEvent,
        EventTarget,
        Event,
        Blob,
      ];
      const holders = [
        JSON,
        Reflect,
        Object.getPrototypeOf([].values()),
        ...classes,
        ...classes.map((type) => type.prototype),
      ];
      const used = [];
      const changes = [];
      const poison = (holder, key, original) => {
        const value = () => {
          throw (used[used.length] = new Error("A replaced built-in was used").stack);
        };
        changes.push({
          holder,
          key,
          original,
          poisoned: original?.get
            ? { __proto__: null, get: value }
            : { __proto__: null, value, configurable: true, writable: !!original },
        });
      };
      for (const holder of holders) {
        for (const key of ownKeys(holder)) {
          const original = getOwnPropertyDescriptor(holder, key);
          // `await` itself reads these.
          if (
            key === "constructor" ||
            key === Symbol.species ||
            key === Symbol.toStringTag ||
            !original.configurable
          )
            continue;
          if (original.get || typeof original.value === "function")
            poison(holder, key, { __proto__: null, ...original });
        }
      }
      for (const key of [
        "Map",
        "Set",
        "WeakRef",
        "Promise",
        "Proxy",
        "Uint8Array",
        "setTimeout",
        "queueMicrotask",
        "postMessage",
        "btoa",
        "Event",
        "MessageEvent",
      ]) {
        poison(globalThis, key, { __proto__: null, ...getOwnPropertyDescriptor(globalThis, key) });
      }
      // The last four are fields of the SDK's own objects.
      for (const key of ["toJSON", "get", "has", "value", "title", "path", "base", "text", "code"])
        poison(Object.prototype, key, undefined);

      let results;
      for (let at = 0; at < changes.length; at++)
        defineProperty(changes[at].holder, changes[at].key, changes[at].poisoned);
      try {
        const bridge = await connect({ name, timeout: 20_000 });
        if (lane) await openLane(bridge);
        const { life, o } = bridge.remote;
        results = {
          back: await life.echo(sent),
          label: await life.make("made").label,
          called: await o.run((n) => n + 1),
        };
        await life.onTick.addListener((value) => void (results.heard = value));
        await life.tick("tick");
        for await (const item of await o.feed()) results.item = item;
        results.keys = await keys(await life.settings);
        try {
          await life.nothing();
        } catch (error) {
          results.failed = error.code;
        }
      } finally {
        for (let at = 0; at < changes.length; at++) {
          const { holder, key, original } = changes[at];
          if (original) defineProperty(holder, key, original);
          else deleteProperty(holder, key);
        }
      }
      const { bytes, error, blob, list, ...rest } = results.back;
      return {
        ...results,
        back: [rest, Object.entries(list), bytes.length, error instanceof RangeError, await blob.text()],
        used,
      };
    },
    [hostName, lane],
  );
  expect(seen).toEqual({
    back: [
      { map: new Map([[1, new Set([2])]]), date: new Date(4), pattern: /a/g },
      [
        ["0", 1],
        ["2", 3n],
      ],
      300_000,
      true,
      "b",
    ],
    ...{ label: "made", called: 21, heard: "tick", item: "item", keys: ["theme"], failed: "DENIED" },
    used: [],
  });
});
