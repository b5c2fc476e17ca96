import { ALL, B, denied, expect, test } from "./support/index.js";

test("a rule lets the page walk to its path, and shows nothing else on the way", async ({
  bg,
  rules,
  visit,
}) => {
  await bg(() => {
    globalThis.ran = [];
    const inner = opened({ add: (a, b) => a + b, other: 1, list: [1] });
    const o = opened({
      inner,
      title: "t",
      get current() {
        return (ran.push("current"), inner);
      },
    });
    host.expose("o", o);
  });
  await rules([
    { path: "o.inner.add", allow: ["call"] },
    { path: "o.inner.list.0", allow: ["set"] },
    { path: "o.title.length", allow: ["get"] },
    { path: "o.current.other", allow: ["get"] },
  ]);
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    const inner = await remote.o.inner;
    const shown = [
      await remote.o.title,
      await inner.other,
      await inner.list,
      await remote.life,
      await keys(inner),
      await keys(remote),
    ];
    return [await inner.add(1, 2), await (await inner.add)(3, 4), shown, await remote.o.current.other];
  });
  expect(seen).toEqual([3, 7, [undefined, undefined, undefined, undefined, [], []], 1]);
  expect(await bg(() => ran)).toEqual(["current"]);
});

test("deny beats allow, and also hides what lies below and inside copies", async ({ bg, rules, visit }) => {
  await bg(() =>
    host.expose("o", opened({ title: "t", vault: opened({ key: 1 }), info: () => ({ a: 1, pin: 2 }) })),
  );
  await rules([
    { path: "o.title", deny: ["set", "enumerate"] },
    { path: "o.**", allow: ALL },
    { path: "o.vault", deny: ["get"] },
    { path: "o.info().pin", deny: ["get"] },
  ]);
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    const { o } = remote;
    return [
      await o.title,
      await failure(set(o, "title", 1)),
      await o.vault.key,
      await o.info(),
      await o.info().pin,
      await keys(o),
    ];
  });
  expect(seen.slice(0, 5)).toEqual(["t", denied("title"), undefined, { a: 1 }, undefined]);
  expect(seen[5]).not.toContain("title");
});

test("hidden and missing look the same", async ({ bg, rules, visit }) => {
  await bg(() =>
    host.expose(
      "o",
      cow({ ruled: opened({ x() {} }), unlisted: opened({ x() {} }) }, { ruled: "r", absent: "r" }),
    ),
  );
  await rules([
    { path: "o.**", allow: ALL },
    { path: "o.ruled.**", deny: ALL },
  ]);
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    const probe = (path) =>
      Promise.all([path, path.x, has(path, "x"), keys(path), failure(path.x()), failure(set(path, "x", 1))]);
    return Promise.all(
      [remote.o.ruled, remote.o.unlisted, remote.o.absent, remote.o.never, remote.nowhere].map(probe),
    );
  });
  expect(seen).toEqual(
    Array.from({ length: 5 }, () => [undefined, undefined, false, [], denied("x"), denied("x")]),
  );
});

test("what a call yields is at path(), and a handle has the rights of all its paths", async ({
  bg,
  rules,
  visit,
}) => {
  await bg(() => {
    const note = opened({ title: "t", body: "b", pin: 1 });
    host.expose("o", opened({ open: () => note, first: note }));
  });
  await rules([
    { path: "o.open", allow: ["call"] },
    { path: "o.open().title", allow: ["get"] },
    { path: "o.first.body", allow: ["get"] },
  ]);
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    const note = await remote.o.open();
    const before = [await note.title, await note.body];
    return [before, note === (await remote.o.first), [await note.title, await note.body, await note.pin]];
  });
  expect(seen).toEqual([["t", undefined], true, ["t", "b", undefined]]);
});

test("args holds for calls and assignments, and sees no privileged object", async ({ bg, rules, visit }) => {
  await bg(() => {
    globalThis.ran = [];
    const target = cow(
      {
        get url() {
          return (ran.push("getter"), "https://x");
        },
      },
      {},
    );
    host.expose("o", opened({ go: ({ url }) => ran.push(url), title: "", target }));
  });
  await rules([
    { path: "o.**", allow: ALL },
    {
      path: "o.go",
      allow: ["call"],
      args: [{ type: "object", properties: { url: { type: "string", pattern: "^https://" } } }],
    },
    { path: "o.title", allow: ["set"], args: [{ type: "string" }] },
  ]);
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    const { o } = remote;
    let reads = 0;
    const shifty = {
      get url() {
        return reads++ ? "file:///" : "https://first";
      },
    };
    const calls = [
      o.go(shifty),
      o.go({ url: "file:///" }),
      o.go(),
      o.go({}, 1),
      o.go(await o.target),
      o.go(remote.o.target),
    ];
    return Promise.all([...calls, set(o, "title", "ok"), set(o, "title", 1)].map(codeOf));
  });
  expect(seen).toEqual(["no failure", ...Array(5).fill("DENIED"), "no failure", "DENIED"]);
  expect(await bg(() => ran)).toEqual(["https://first"]);
});

test("omit drops keys at any depth from results, events, streams, errors and handles", async ({
  bg,
  rules,
  visit,
}) => {
  await bg(() => {
    const data = () => ({ id: 1, url: 0, deep: [{ url: 0 }], map: new Map([["url", 0]]) });
    const onData = makeEvent();
    const fail = () => Promise.reject(Object.assign(new Error(), data()));
    const o = {
      data,
      onData,
      fail,
      emit: () => onData.emit(data()),
      note: () => opened(data()),
      async *stream() {
        yield data();
      },
    };
    host.expose("o", opened(o));
  });
  await rules([{ path: "o.**", allow: ALL, omit: ["url"] }]);
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    const { o } = remote;
    const all = [await o.data(), { ...(await o.fail().catch((error) => error)) }];
    await o.onData.addListener((payload) => void all.push(payload));
    await o.emit();
    for await (const item of o.stream()) all.push(item);
    return [all, await o.note().url, await keys(o.note())];
  });
  expect(seen).toEqual([
    Array.from({ length: 4 }, () => ({ id: 1, deep: [{}], map: new Map() })),
    undefined,
    ["id", "deep", "map"],
  ]);
});

test("a callback passed to two methods gets only what both allow", async ({ bg, rules, visit }) => {
  await bg(() => {
    const held = [];
    const emit = () => held[0]({ url: 0, id: 1 }, opened({ secret: 1 }));
    host.expose("o", opened({ narrow: (callback) => void held.push(callback), wide() {}, emit }));
  });
  await rules([
    { path: "o.narrow", allow: ["call"], omit: ["url"] },
    { path: "o.wide.**", allow: ALL },
    { path: "o.emit", allow: ["call"] },
  ]);
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    const callback = async (data, object) => [data, await object.secret];
    await Promise.all([remote.o.wide(callback), remote.o.narrow(callback), remote.o.wide(callback)]);
    return await remote.o.emit();
  });
  expect(seen).toEqual([{ id: 1 }, undefined]);
});

test(
  "rate counts for the origin, across tabs and an unrelated setPolicy",
  { tag: "@site" },
  async ({ rules, visit }) => {
    const limited = {
      origins: ["http://*.localhost:*"],
      path: "life.echo",
      allow: ["call"],
      rate: { calls: 3, seconds: 600 + Math.random() },
    };
    await rules([limited]);
    const twice = (tab) =>
      tab.evaluate(() => Promise.all([remote.life.echo(), remote.life.echo()].map(codeOf)));
    expect(await twice(await visit())).toEqual(["no failure", "no failure"]);
    await rules([{ path: "life.boot", allow: ["call"] }, limited]);
    expect(await twice(await visit())).toEqual(["no failure", "LIMIT"]);
    expect(await twice(await visit({ host: "b.localhost" }))).toEqual(["no failure", "no failure"]);
  },
);

test(
  "ask waits for the handler, blocks nothing else, and is checked again after a yes",
  { tag: "@host" },
  async ({ bg, rules, visit, originOf }) => {
    await bg(() => {
      globalThis.asked = [];
      state.onAsk = ({ caller, path, action }) =>
        new Promise((answer) => asked.push({ text: `${caller.origin} ${action} ${path}`, answer }));
    });
    const base = [{ path: "life.**", allow: ALL }];
    await rules([...base, { path: "life.echo", ask: ["call"] }, { path: "life.unlisted", ask: ["call"] }]);
    const tab = await visit();
    await tab.evaluate(async () => {
      globalThis.calls = [1, 2, 3, 4].map((n) => remote.life.echo(n).catch((error) => error.code));
      await failure(remote.life.unlisted());
    });
    expect(await bg(() => asked.map(({ text }) => text))).toEqual(
      Array(4).fill(`${originOf()} call life.echo`),
    );
    await bg(() => [true, false, "yes"].forEach((value, index) => asked[index].answer(value)));
    expect(await tab.evaluate(() => Promise.all(calls.slice(0, 3)))).toEqual([1, "DENIED", "DENIED"]);
    await rules([...base, { path: "life.echo", deny: ["call"] }]);
    await bg(() => asked[3].answer(true));
    expect(await tab.evaluate(() => calls[3])).toBe("DENIED");
  },
);

test("ask denies where there is no handler", async ({ visitNewHost }) => {
  const policy = {
    version: 1,
    rules: [{ origins: ["http://a.localhost:*", "self"], path: "life.echo", ask: ["call"] }],
  };
  const tab = await visitNewHost({ policy, onAsk: undefined });
  expect(await tab.evaluate(() => failure(remote.life.echo(1)))).toEqual(denied("echo"));
});

test("each decision is reported, without values", async ({ bg, rules, visit, originOf, way }) => {
  await rules([{ path: "life.echo", allow: ["call"] }]);
  const tab = await visit();
  await bg(() => void (state.decisions = []));
  await tab.evaluate(() =>
    Promise.all([remote.life.echo("s3cret"), failure(set(remote.life.settings, "a\nb", "s3cret"))]),
  );
  const decisions = await bg(() => state.decisions);
  const from = way === "content" ? way : undefined;
  const common = { origin: originOf(), from, reason: expect.stringMatching(/rule/i) };
  expect(decisions).toEqual([
    { ...common, path: "life.echo", action: "call", allowed: true },
    { ...common, path: 'life.settings["a\\nb"]', action: "set", allowed: false },
  ]);
});

test("a failed setPolicy leaves the old policy in force", async ({ rules, visit }) => {
  await rules([{ path: "life.echo", allow: ["call"] }]);
  const tab = await visit();
  await expect(
    rules([
      { path: "**", allow: ALL },
      { path: "life", alow: ["get"] },
    ]),
  ).rejects.toMatchObject({ code: "BAD_POLICY" });
  expect(
    await tab.evaluate(async () => [await remote.life.echo(1), await codeOf(remote.life.boot())]),
  ).toEqual([1, "DENIED"]);
});

test(
  "two origins get only their own rights, replies and storage, in tabs and in frames",
  { tag: "@relay" },
  async ({ rules, visit, pageUrl, attach, server }) => {
    await rules([
      { path: "life.echo", allow: ["call"] },
      { origins: [B], path: "life.boot", allow: ["call"] },
      { origins: [B], path: "life.settings.theme", allow: ["get"], frames: true },
      { origins: ["http://*.localhost:*"], path: "life.who", allow: ["call"], frames: true },
      { origins: ["http://*.localhost:*"], path: "chrome.storage.session.*", allow: ["call"], frames: true },
    ]);
    const [foreign, own] = [pageUrl({ host: "b.localhost" }), pageUrl()];
    const top = await visit({ html: `<iframe src="${foreign}"></iframe><iframe src="${own}"></iframe>` });
    const places = [
      top,
      await attach(await top.frame(own)),
      await attach(await top.frame(foreign)),
      await visit({ host: "b.localhost" }),
    ];
    for (const place of places)
      await place.evaluate(async () => await remote.chrome.storage.session.set({ [location.hostname]: 1 }));
    const probe = async () => {
      const { life, chrome } = remote;
      const { origin, frameId } = await life.who();
      const rights = [await codeOf(life.echo()), await codeOf(life.boot()), await life.settings.theme];
      return [origin, frameId > 0, ...rights, await chrome.storage.session.get(null)];
    };
    const [a, b] = [server.origin(), server.origin("b.localhost")];
    expect(await Promise.all(places.map((place) => place.evaluate(probe)))).toEqual([
      [a, false, "no failure", "DENIED", undefined, { "a.localhost": 1 }],
      [a, true, "no failure", "DENIED", undefined, { "a.localhost": 1 }],
      [b, true, "DENIED", "DENIED", "dark", { "b.localhost": 1 }],
      [b, false, "DENIED", "no failure", "dark", { "b.localhost": 1 }],
    ]);
    for (const place of places) await place.evaluate(async () => await remote.chrome.storage.session.clear());
  },
);

test("a denied get of what a call yields hides each argument of its callback", async ({
  bg,
  rules,
  visit,
}) => {
  await bg(() =>
    host.expose(
      "o",
      opened({
        run: (callback) => void (callback("s3cret"), callback("s3cret", new Error("s3cret"), opened({}))),
      }),
    ),
  );
  await rules([
    { path: "o.run", allow: ["call"] },
    { path: "o.run()", deny: ["get"] },
  ]);
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    const calls = [];
    await remote.o.run((...args) => void calls.push(args));
    return calls;
  });
  expect(seen).toStrictEqual([[undefined], [undefined, undefined, undefined]]);
});

test("what a getter on the way throws is under omit too", async ({ bg, rules, visit }) => {
  await bg(() =>
    host.expose(
      "o",
      opened({
        get broken() {
          throw Object.assign(new Error(), { id: 1, url: "s3cret" });
        },
      }),
    ),
  );
  await rules([{ path: "o.**", allow: ALL, omit: ["url"] }]);
  const tab = await visit();
  const seen = await tab.evaluate(() =>
    Promise.all(
      [remote.o.broken, remote.o.broken.x, remote.o.broken()].map((read) =>
        read.catch((error) => ({ ...error })),
      ),
    ),
  );
  expect(seen).toEqual([{ id: 1 }, { id: 1 }, { id: 1 }]);
});

test(
  "a rule's rate outlasts the background",
  { tag: "@background" },
  async ({ rules, visit, stopBackground }) => {
    const policy = [{ path: "life.echo", allow: ["call"], rate: { calls: 1, seconds: 600 + Math.random() } }];
    const call = async () => (
      await rules(policy),
      (await visit()).evaluate(() => codeOf(remote.life.echo()))
    );
    expect([await call(), await call()]).toEqual(["no failure", "LIMIT"]);
    await stopBackground();
    expect(await call()).toBe("LIMIT");
  },
);
