// Each mistake names itself in the author's console, once, and the page learns nothing from it.
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { builtExtension, copyOf } from "../../harness/builds.js";
import { expect, test } from "../../harness/index.js";

test.use({ extensionName: "mistakes" });

const said = async (realm) =>
  (await realm.console()).map(({ text }) => text).filter((text) => text.startsWith("cowbridge: "));

/** Waits for a line with all these parts, and sees that there is only one. */
const saysOnce = (realm, ...parts) =>
  expect
    .poll(
      async () => (await said(realm)).filter((text) => parts.every((part) => text.includes(part))),
      parts.join(" … "),
    )
    .toHaveLength(1);

/** Does it twice, and gives what the page got. */
const attempt = (tab, name, action, path, timeout = 20_000) =>
  tab.evaluate(
    async ([name, action, path, timeout]) => {
      const { remote } = cowbridge.createClient({ name, timeout });
      const keys = path.split(".");
      const holder = keys.slice(0, -1).reduce((at, key) => at[key], remote);
      const run = async () =>
        action === "set"
          ? cowbridge.set(holder, keys.at(-1), 1)
          : action === "get"
            ? holder[keys.at(-1)]
            : holder[keys.at(-1)](1);
      const outcome = () => run().catch(({ code, message }) => `${code} ${message}`);
      return (await Promise.all([outcome(), outcome()]))[0];
    },
    [name, action, path, timeout],
  );

test("a denial is explained to the author, and to the page it is as any other", async ({
  open,
  server,
  background,
}) => {
  const tab = await open(server.page());
  for (const [name, action, path, advice] of [
    ["main", "call", "bare.add", 'bare has no exposure map. Give it one with cow(object, { "add": "r" })'],
    ["main", "get", "bare.title", "bare has no exposure map"],
    ["main", "call", "bare.inner.add", 'bare has no exposure map. Give it one with cow(object, { "inner"'],
    ["main", "get", "notes.token", 'add { "token": "r" }'],
    ["main", "set", "notes.title", 'add { "title": "rw" }'],
    ["main", "call", "notes.ad", 'Did you mean "add"?'],
    ["main", "call", "note.add", 'Did you mean "notes"?'],
    [
      "main",
      "call",
      "shallow.add",
      'rules[6] covers shallow alone. To cover what is below it, write "shallow.**"',
    ],
    ["main", "get", "shallow.title", 'write "shallow.**"'],
    [
      "main",
      "call",
      "strict.wipe",
      `add { "origins": ["${server.origin()}"], "path": "strict.wipe", "allow": ["call"] }`,
    ],
    ["main", "call", "strict.add", "rules[7] (strict.add) refuses the arguments"],
    ["main", "call", "chrome.history.search", 'the manifest lacks the permission "history"'],
    ["main", "call", "chrome.action.setTitle", 'the manifest has no "action" key'],
    ["main", "call", "chrome.tab.query", "the nearest real path is chrome.tabs.query"],
    ["empty", "call", "notes.add", 'Call expose("notes", object)'],
    ["empty", "call", "chrome.tabs.query", "Call host.exposeChrome()"],
  ]) {
    const denied = `DENIED Permission denied to access property "${path.split(".").at(-1)}"`;
    expect(await attempt(tab, name, action, path), path).toBe(action === "get" ? undefined : denied);
    await saysOnce(background, `${server.origin()} may not ${action} ${path}: `, advice);
  }
});

test("what is allowed, denied on purpose or only probed draws no word", async ({
  open,
  server,
  background,
}) => {
  const tab = await open(server.page());
  expect(await attempt(tab, "main", "call", "notes.add")).toBe(1);
  expect(await attempt(tab, "main", "call", "notes.wipe")).toContain("DENIED");
  expect(await attempt(tab, "main", "get", "notes.someFeature")).toBeUndefined();
  await attempt(tab, "main", "call", "notes.last");
  await saysOnce(background, "notes.last");
  expect((await said(background)).filter((text) => text.includes(" may not "))).toHaveLength(1);
});

test("an origin that no rule names is printed, and so is a frame that needs its own rule", async ({
  open,
  server,
  background,
}) => {
  const tab = await open(server.page({ host: "127.0.0.1" }));
  const origin = server.origin("127.0.0.1");
  const seen = await attempt(tab, "main", "call", "notes.add", 500);
  await saysOnce(background, `No rule names ${origin},`, "The rules name only http://a.localhost:*");
  // The page cannot tell this from an extension that is not there.
  expect(seen).toContain(`NOT_INSTALLED No bridge named "main" answered ${origin}: the extension is missing`);
  expect(await attempt(tab, "nope", "call", "notes.add", 500)).toBe(seen.replace("main", "nope"));

  const url = server.page();
  const outer = await open(server.page({ host: "b.localhost", html: `<iframe src="${url}"></iframe>` }));
  await attempt(await outer.frame(url), "main", "call", "notes.add", 100);
  await saysOnce(background, `No rule names ${server.origin()} as a frame`, '"frames": true');
});

test("a name that differs is named, wherever it is", async ({ open, server, background }) => {
  const tab = await open(server.page());
  await attempt(tab, 'mian"\n', "call", "notes.add", 100);
  await saysOnce(tab, `asks for "mian??", but the content script's name is "main" or`);
  await attempt(tab, "typo", "call", "notes.add", 100);
  await saysOnce(background, 'asks for the host "typo", but createHost was given "main" and');
  await saysOnce(tab, 'No host named "typo" answered');
  expect(await said(tab)).toHaveLength(2);
});

test("a content script is told of its own mistakes", async ({ open, server }) => {
  const tab = await open(server.page());
  await tab.content.evaluate(() => {
    const rules = [{ origins: [origin], path: "tools.**", allow: ["call"], omit: ["a, b"] }];
    startContent({ name: "own", policy: { version: 1, rules } }).expose("tools", { run() {} });
    startContent({ name: "empty" });
  });
  const call = async () => (await cowbridge.connect({ name: "own", timeout: 20_000 })).local.tools.run();
  await expect(tab.evaluate(call)).rejects.toThrow();
  await saysOnce(tab, "tools.run", "has no exposure map");
  await saysOnce(tab, 'In the policy, rules[0].omit[0]: "a, b" is one key');
  await saysOnce(tab, 'startRelay and startContent both run as "empty"');
});

test("at its start, the background names misleading rules and whatever came late", async ({
  background,
  stopBackground,
}) => {
  const earlier = async () => (await said(background)).length;
  await stopBackground();
  const skipped = await earlier();
  await background.evaluate(() => {});
  const since = { console: async () => (await said(background)).slice(skipped).map((text) => ({ text })) };
  await saysOnce(since, "In the policy, rules[1].path", 'write "chrome.history.**"');
  await saysOnce(since, "rules[2].origins", "http://localhost:*");
  await saysOnce(since, "rules[2].omit", 'write "url", "title"');
  await saysOnce(since, "rules[6].path", 'write "shallow.**"');
  // Neither a root that is replaced, nor one that pages wait for.
  expect((await said(since)).filter((text) => text.includes("ran after an await"))).toEqual([
    expect.stringContaining('expose("tardy")'),
    expect.stringContaining('createHost({ name: "later" })'),
  ]);
});

test("an extension that was installed says nothing", async ({ browserName, server }, testInfo) => {
  test.slow();
  const folder = await copyOf(await builtExtension("mistakes", browserName));
  const path = join(folder, "manifest.json");
  const manifest = JSON.parse(await readFile(path, "utf8"));
  // What a store adds. Firefox has no such key, and installs for good into a profile that is kept.
  if (browserName === "chromium")
    await writeFile(path, JSON.stringify({ ...manifest, update_url: `${server.origin()}/updates` }));
  const harness = await import(`../../harness/${browserName}.js`);
  const driver = await (browserName === "firefox"
    ? harness.launchFirefox(folder, true, testInfo.outputPath("profile"))
    : harness.launchChromium(folder, true));
  try {
    const tab = await driver.open(server.page());
    expect(await attempt(tab, "main", "call", "bare.add")).toContain("DENIED");
    const missing = await Promise.all(
      ["mian", "typo"].map((name) => attempt(tab, name, "call", "a.b", 2500)),
    );
    expect(missing).toEqual(Array(2).fill(expect.stringContaining("NOT_INSTALLED")));
    expect([await said(driver.background), await said(tab)]).toEqual([[], []]);
  } finally {
    await driver.close();
  }
});
