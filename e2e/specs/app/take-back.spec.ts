// What a click gave, a click takes back, and taking back never lets a site do more.
import { appears, control, count, CREATE, expect, QUERY, shows, test } from "./app.js";

const LIST = expect.any(Array);
const query = (site) => site.call("chrome.tabs.query", {});

async function allowFromLog(app, site) {
  const log = await app.options("log");
  await control(log, "clearLog");
  expect(await query(site)).toBe("DENIED");
  await appears(log, ".offer");
  await log.click(".offer");
  await log.click("#add-rule");
  await expect.poll(() => query(site)).toEqual(LIST);
  return log;
}

test("what Allow… gave goes with Revoke, Revoke all and Forget, and the policy is as it was", async ({
  app,
}) => {
  const site = await app.switchedOn();
  const options = await app.options();
  const policy = `{\n  "version": 1,\n  "rules": [\n    // mine\n    {\n      "origins": "https://b.test",\n      "path": "a",\n      "allow": "get"\n    }\n  ]\n}`;
  await control(options, "savePolicy", policy);
  const click = (tab, selector) => tab.bringToFront().then(() => tab.click(selector));
  const ways = {
    log: (log) => log.click(".revoke"),
    popup: async () => (await app.popup()).click(".revoke"),
    all: () => app.grant(site, [CREATE]).then(() => click(options, ".revoke-all")),
    async forget() {
      await click(options, `[aria-label='${site.origin}'] .switch`);
      await appears(options, ".switch[aria-checked=false]");
      await options.click(".forget");
      await appears(options, ".site", 1);
    },
  };
  for (const [name, takeBack] of Object.entries(ways)) {
    const log = await allowFromLog(app, site);
    await takeBack(log);
    await expect.poll(async () => (await app.stored()).policy, name).toBe(policy);
    await expect.poll(() => query(site), name).toBe("DENIED");
    await log.close();
  }
  expect(await app.stored()).toMatchObject({ sites: {}, grants: [], added: [] });
});

test("Forget keeps a switch off, and a block, where a rule would let the site in", async ({ app }) => {
  await app.setRules(
    { origins: ["http://*.localhost:*"], path: "chrome.tabs.*", ask: ["call"] },
    { origins: ["http://*.localhost:*"], path: "chrome.alarms.getAll", allow: ["call"] },
  );
  const site = await app.connected();
  await app.grant(site, [QUERY]);
  await app.grant(site, [CREATE], "block");
  const options = await app.options();
  await options.click(".forget");
  await shows(options, "Its blocks stay", ".kept");
  await appears(options, ".grant");
  expect(await site.call("chrome.tabs.create", {})).toBe("DENIED");

  await options.click(".switch");
  await appears(options, ".switch[aria-checked=false]");
  await options.click(".forget");
  await shows(options, "It stays off", ".kept");
  expect(await site.call("chrome.alarms.getAll")).toBe("DENIED");
  await options.click(".switch");
  await expect.poll(() => site.call("chrome.alarms.getAll")).toEqual([]);
});

test("neither Forget nor switching off lets a site that was turned down ask again", async ({ app }) => {
  const site = await app.switchedOn();
  const options = await app.options();
  for (let turn = 0; turn < 3; turn++) await app.grant(site, [QUERY], "not-now");
  await control(options, "setSwitch", site.origin, false);
  await control(options, "forget", site.origin);
  expect(await control(options, "site", site.origin)).toMatchObject({ muted: true, remembered: false });
});

test("a browser permission that a prompt got is given back", async ({ app, background }) => {
  const isGiven = () => background.evaluate(() => chrome.permissions.contains({ permissions: ["idle"] }));
  const site = await app.switchedOn();
  const options = await app.options();
  await background.evaluate(() => chrome.permissions.remove({ permissions: ["idle"] }));
  await app.grant(site, [{ path: "chrome.idle.queryState", actions: ["call"] }]);
  expect(await site.call("chrome.idle.queryState", 60)).toMatch(/^(?:active|idle|locked)$/);
  await shows(options, "when you are at your computer", "#permissions");
  await options.bringToFront();
  await options.click(".give-back");
  await shows(options, "until the browser lets cowbridge use: idle");
  expect(await isGiven()).toBe(false);
  // Firefox takes the API away, and Chromium leaves one that throws.
  expect(await site.call("chrome.idle.queryState", 60)).toMatch(/^DENIED$|is not available/);
});

test("settings as 0.1.0 stored them open whole, and a rule that its Allow… wrote can be revoked", async ({
  app,
  stopBackground,
}) => {
  const origin = app.origin();
  const released = {
    version: 1,
    policy: `// mine\n{\n  "version": 1,\n  "rules": [\n    {\n      "origins": [\n        "${origin}"\n      ],\n      "path": "chrome.tabs.query",\n      "allow": [\n        "call"\n      ]\n    }\n  ]\n}\n`,
    sites: { [origin]: true, "https://off.test": false },
    grants: [
      { origin, path: "chrome.alarms.*", action: "call", effect: "allow" },
      { origin, path: "chrome.alarms.clearAll", action: "call", effect: "block" },
      { origin: "https://off.test", path: "chrome.tabs.get", action: "call", effect: "answer" },
    ],
    refusals: [{ group: "off.test", time: 1_700_000_000_000 }],
  };
  await app.stored(released);
  await stopBackground();
  const site = await app.connected();
  expect([
    await query(site),
    await site.call("chrome.alarms.getAll"),
    await site.call("chrome.alarms.clearAll"),
  ]).toEqual([LIST, [], "DENIED"]);
  const options = await app.options();
  await appears(options, ".grant", 3);
  expect(await count(options, ".switch[aria-checked=false]")).toBe(1);
  expect(await app.stored()).toEqual(released);

  await options.click(".rule .revoke");
  await appears(options, ".rule", 0);
  expect(await query(site)).toBe("DENIED");
  expect(await app.stored()).toEqual({
    ...released,
    policy: '// mine\n{\n  "version": 1,\n  "rules": [\n  ]\n}\n',
  });
});
