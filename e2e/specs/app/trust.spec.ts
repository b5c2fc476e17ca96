import { appears, control, CREATE, expect, QUERY, shows, test } from "./app.js";

const LIST = expect.any(Array);

test("a site that nothing names sees no sign of the extension", async ({ app, extension, browserName }) => {
  const named = await app.switchedOn("b.localhost");
  const site = await app.site();
  await site.tab.evaluate(() => {
    globalThis.signs = [];
    addEventListener("message", ({ data }) => ["hello", "discover"].includes(data.type) || signs.push(data));
    new MutationObserver(() => signs.push("mutation")).observe(document, {
      subtree: true,
      childList: true,
      attributes: true,
    });
  });
  // Naming another site must not be announced here.
  await control(await app.options(), "setSwitch", app.origin("c.localhost"), true);
  // Firefox's address for an extension is random for each profile, so no site can know it.
  const files =
    browserName === "firefox"
      ? []
      : ["lane.html", "manifest.json", "extension/app/icons/16.png"].map(extension.url);
  const seen = await site.tab.evaluate(
    async (urls) => ({
      bridges: await cowbridge.discover(),
      connection: await cowbridge.connect({ timeout: 300 }).catch((error) => error.code),
      files: (await Promise.allSettled(urls.map((url) => fetch(url)))).filter(({ value }) => value).length,
      globals: Object.getOwnPropertyNames(window).filter((name) => /cowbridge./i.test(name)),
      signs,
    }),
    files,
  );
  expect(seen).toEqual({ bridges: [], connection: "NOT_INSTALLED", files: 0, globals: [], signs: [] });
  expect(await named.tab.evaluate(() => cowbridge.discover())).toEqual([{ name: "cowbridge" }]);
});

test("only the extension's own pages can use the controls, and nothing else can write a grant", async ({
  app,
  open,
  extension,
}) => {
  await app.setRules({ path: "chrome.storage.**", allow: ["call"] });
  const site = await app.connected();
  const forged = {
    ...(await app.stored()),
    grants: [{ origin: site.origin, path: QUERY.path, action: "call", effect: "allow" }],
  };
  const rule = { origins: [site.origin], path: QUERY.path, allow: ["call"] };
  for (const realm of [site.tab.content, await open(extension.url("lane.html"))])
    await expect(control(realm, "addRule", rule)).rejects.toThrow("closed the port");

  await site.call("chrome.storage.local.clear");
  await site.call("chrome.storage.local.set", { settings: forged });
  await site.tab.content.evaluate(async (settings) => {
    await chrome.storage.local.set({ settings });
    const opening = indexedDB.open("cowbridge");
    opening.onupgradeneeded = () => opening.result.createObjectStore("records").put(settings, "settings");
    await new Promise((resolve) => (opening.onsuccess = resolve));
  }, forged);
  expect((await app.stored()).grants).toEqual([]);
  expect(await site.call("chrome.tabs.query", {})).toBe("DENIED");

  await control(await app.options(), "addRule", rule);
  expect(await site.call("chrome.tabs.query", {})).toEqual(LIST);
});

test("grants and policy outlive an update, and an open tab connects again with no reload", async ({
  app,
  extension,
  background,
}) => {
  await app.setRules({ path: "chrome.tabs.getCurrent", allow: ["call"] });
  const site = await app.connected();
  await app.grant(site, [QUERY]);
  await app.grant(site, [CREATE], "visit");
  const version = () => background.evaluate(() => chrome.runtime.getManifest().version);
  async function update() {
    const previousVersion = await version();
    expect(await extension.update()).toEqual({ reason: "update", previousVersion });
    // Chromium calls the reload of an unpacked extension an update too.
    expect((await version()).localeCompare(previousVersion, "en", { numeric: true })).toBe(1);
  }
  for (const interrupt of [update, extension.reload, () => extension.disable().then(extension.enable)]) {
    await interrupt();
    expect(await site.connect()).toBe("connected");
    expect(await site.call("chrome.tabs.query", {})).toEqual(LIST);
    expect(await site.call("chrome.tabs.getCurrent")).not.toBe("DENIED");
    expect(await site.call("chrome.tabs.create", {})).toBe("DENIED");
    expect(await site.tab.evaluate(() => cowbridge.discover({ timeout: 500 }))).toHaveLength(1);
  }
});

test("a background killed among writes leaves whole settings, with all that it confirmed", async ({
  app,
  stopBackground,
}) => {
  const options = await app.options("test");
  // A large record, and several writes always under way, so that the stop falls among them.
  await control(options, "savePolicy", `{ "version": 1, "rules": [] } // ${"-".repeat(500_000)}`);
  const confirmed = [];
  let next = 0;
  let killed = false;
  const writer = async () => {
    while (!killed) {
      const rule = { origins: ["https://a.test"], path: `write${++next}`, allow: ["get"] };
      await control(options, "addRule", rule).then(
        () => confirmed.push(rule.path),
        () => {},
      );
    }
  };
  const writers = Promise.all([writer(), writer(), writer()]);
  await expect.poll(() => confirmed.length, { timeout: 15_000 }).toBeGreaterThan(3);
  await stopBackground();
  killed = true;
  await writers;
  const { fault, policy } = await control(options, "overview");
  expect(fault).toBeUndefined();
  expect(policy.match(/write\d+/g)).toEqual(expect.arrayContaining(confirmed));
});

test("unreadable settings deny all, are kept, and are reported", async ({
  app,
  background,
  stopBackground,
}) => {
  await app.setRules({ path: QUERY.path, allow: ["call"] });
  const site = await app.connected();
  const good = await app.stored();
  const options = await app.options();
  for (const [damaged, cause] of [
    [{ ...good, version: 2 }, "they are version 2"],
    [{ ...good, policy: good.policy.slice(0, -9) }, "line "],
    [{ ...good, grants: [{ origin: "*://*:*" }] }, "the list of grants is damaged"],
  ]) {
    await app.stored(damaged);
    await stopBackground();
    await shows(options, cause, "#fault");
    expect(await site.call("chrome.tabs.query", {})).toBe("NOT_INSTALLED");
    await expect(control(options, "setSwitch", site.origin, true)).rejects.toThrow("Nothing can be changed");
    expect(await app.stored()).toEqual(damaged);
  }
  expect(await background.evaluate(() => chrome.action.getBadgeText({}))).toBe("!");
  await shows(await app.popup(), "Every site is denied", "#fault");

  const kept = await app.stored();
  await options.click("#start-again");
  await appears(options, ".welcome");
  expect(await app.stored(undefined, null)).toContainEqual(kept);
});
