import { expect, test as base } from "../bridge/support/index.js";

base.use({ isolateSites: true });

const test = base.extend({
  /** A tab with `client`, which has not been used, its `remote` and its `events`. */
  visitClient: ({ open, pageUrl, hostName }, use) =>
    use(async (options) => {
      const tab = await open(pageUrl());
      await tab.evaluate(
        (options) => {
          const client = createClient(options);
          Object.assign(globalThis, { client, remote: client.remote, events: [] });
          for (const type of ["reconnect", "disconnect", "error"]) {
            client.on(type, (error) => events.push(error ? `${type} ${error.code}` : type));
          }
        },
        { name: hostName, timeout: 20_000, ...options },
      );
      return tab;
    }),
});

test("a client connects at its first use, and its calls are native promises that pipeline", async ({
  visitClient,
  bg,
}) => {
  const tab = await visitClient();
  expect(await bg(() => host.stats().connections)).toBe(0);
  const seen = await tab.evaluate(async () => {
    const call = remote.life.make(remote.life.echo("made"));
    const native = [typeof call, call instanceof Promise, Promise.resolve(call) === call];
    const label = await call.label;
    call.label = "the page's own";
    const hasListener = (await call).onChange.hasListener(() => {});
    return {
      native,
      labels: [label, call.label, await (await call).label],
      batches: traffic.batches.filter((batch) => batch.includes('"call"')).length,
      ofHandle: [hasListener instanceof Promise, await hasListener],
      timed: await codeOf(withTimeout(remote.life.hang(), 1)),
      failed: await codeOf(remote.life.nothing().more()),
    };
  });
  expect(seen).toEqual({
    native: ["object", true, true],
    labels: ["made", "the page's own", "made"],
    batches: 2,
    ofHandle: [true, false],
    timed: "TIMEOUT",
    failed: "DENIED",
  });
  expect(await tab.errors()).toEqual([]);
});

test("Playwright's evaluate awaits a call", async ({ visitClient, driver, browserName }) => {
  test.skip(browserName !== "chromium", "Playwright cannot drive this Firefox");
  const url = await (await visitClient()).evaluate(() => location.href);
  const page = driver.context.pages().find((page) => page.url() === url);
  expect(await page.evaluate(() => remote.life.echo("x"))).toBe("x");
  await expect(page.evaluate(() => remote.life.nothing())).rejects.toThrow("Permission denied");
});

test("with no extension, calls and ready reject, and both work once it is there", async ({
  visitClient,
  background,
}) => {
  const name = `late-${Math.random()}`;
  const tab = await visitClient({ name, timeout: 1000 });
  const before = await tab.evaluate(() =>
    Promise.all([client.ready(), remote.life.make().label, (async () => client.local.o)()].map(failure)),
  );
  expect(before.map(({ code, message }) => code ?? message)).toEqual([
    "NOT_INSTALLED",
    "NOT_INSTALLED",
    "client.local.o needs a connection: await client.ready() first",
  ]);

  await background.evaluate((name) => void addHost(name), name);
  const policy = await background.evaluate(() => openPolicy);
  await tab.content.evaluate(
    (options) => startContent(options).expose("o", { n: 1, __exposedProps__: { n: "rw" } }),
    { name, policy },
  );
  const after = await tab.evaluate(async () => {
    const { local } = client;
    await client.ready();
    local.o.n++;
    const seen = [local.o.n, Object.keys(local), await remote.life.echo(1), [...events]];
    client.close();
    return [...seen, await codeOf(client.ready()), await codeOf(remote.life.boot())];
  });
  expect(after).toEqual([2, ["o"], 1, [], "DEAD_OBJECT", "DEAD_OBJECT"]);
});

test("a client comes back by itself after an update, with its listeners and handles", async ({
  visitClient,
  extension,
  background,
  bg,
  browserName,
}) => {
  const tab = await visitClient();
  await tab.evaluate(async () => {
    globalThis.heard = [];
    globalThis.old = { settings: await remote.life.settings, made: await remote.life.make("old") };
    await remote.life.onTick.addListener((value) => void heard.push(value));
    globalThis.inFlight = codeOf(remote.life.hang());
    await remote.life.boot();
  });
  await extension.update();
  expect(await tab.evaluate(() => inFlight)).toBe("CONTEXT_INVALIDATED");
  // Firefox injects declared content scripts into open tabs by itself.
  if (browserName === "chromium") {
    await background.evaluate(async () => {
      const [{ id: tabId }] = await api.tabs.query({ url: "http://a.localhost/*" });
      const files = api.runtime.getManifest().content_scripts[0].js;
      await api.scripting.executeScript({ target: { tabId }, files });
    });
  }
  await expect
    .poll(() => tab.evaluate(() => events), { timeout: 20_000 })
    .toEqual(["disconnect CONTEXT_INVALIDATED", "reconnect"]);
  await bg(() => life.tick("after"));
  const seen = await tab.evaluate(async () => [
    await old.settings.theme,
    await codeOf(old.made.label),
    heard,
  ]);
  expect([seen, await tab.errors()]).toEqual([["dark", "DEAD_OBJECT", ["after"]], []]);
});

test("a chain of 4,096 calls settles, however it ends", async ({ visitClient, hostName }) => {
  test.setTimeout(120_000);
  const tab = await visitClient();
  const seen = await tab.evaluate(async (name) => {
    const outcomes = [];
    for (const { remote, close } of [client, await connect({ name })]) {
      const chain = (value) => {
        for (let step = 1; step < 4096; step++) value = remote.life.echo(value);
        return value;
      };
      let path = remote.life.nothing();
      for (let step = 1; step < 4096; step++) path = path.next();
      outcomes.push(await codeOf(path), await chain(remote.life.echo("end")));
      outcomes.push(await codeOf(chain(remote.life.nothing())));
      // The first call has left, so the others wait in the page.
      const hanging = remote.life.hang();
      await remote.life.boot();
      const waiting = codeOf(chain(hanging));
      await remote.life.boot();
      close();
      outcomes.push(await waiting);
    }
    return outcomes;
  }, hostName);
  const each = ["DENIED", "end", "DENIED", "DEAD_OBJECT"];
  expect([seen, await tab.errors()]).toEqual([[...each, ...each], []]);
});

test("a forgotten await gives text that names the path", async ({ visit, hostName }) => {
  const tab = await visit();
  const seen = await tab.evaluate(async (name) => {
    const settings = await remote.life.settings;
    const { life } = createClient({ name }).remote;
    return [
      `${remote.life.title}`,
      settings.theme + "",
      String(remote.life.make().label),
      life.boot().toString(),
    ];
  }, hostName);
  const paths = ["life.title", "life.settings.theme", "life.make().label", "life.boot()"];
  expect(seen).toEqual(paths.map((path) => `[remote.${path} is a promise: await it]`));
});
