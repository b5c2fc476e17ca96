// At its start, Chromium answers for managed storage only after seconds. Here it answers when the test says.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { builtExtension, copyOf } from "../../harness/builds.js";
import { launchChromium, LIGHT } from "../../harness/chromium.js";
import { closeWelcome } from "../../harness/welcome.js";
import { appears, appOf, control, expect, QUERY, shows, test } from "./app.js";

const LIST = expect.any(Array);

/** Runs in the background, before the extension's own code. */
function holdManagedStorage() {
  const answer = new Promise((resolve) => (globalThis.answerManaged = resolve));
  for (const api of [globalThis.browser, globalThis.chrome])
    if (api) api.storage.managed.get = (_, callback) => answer.then(callback);
  const { setTimeout } = globalThis;
  globalThis.setTimeout = (task, ms) => {
    if (ms === 20_000) globalThis.runOutOfPatience ??= task;
    return setTimeout(task, ms);
  };
}

async function launch(browserName) {
  const folder = await copyOf(await builtExtension("app", browserName));
  const script = join(folder, "extension/app/background.js");
  writeFileSync(script, `(${holdManagedStorage})();\n${readFileSync(script, "utf8")}`);
  if (browserName === "chromium") return launchChromium(folder, true, LIGHT);
  return (await import("../../harness/firefox.js")).launchFirefox(folder, true);
}

test("while managed storage is slow, pages show, sites connect, and no call runs", async ({
  server,
  browserName,
}) => {
  test.slow();
  const driver = await launch(browserName);
  try {
    await closeWelcome(driver);
    const app = appOf({ ...driver, server });
    const answer = (...rules) =>
      driver.background.evaluate(
        (policy) => answerManaged({ policy }),
        JSON.stringify({ version: 1, rules }),
      );
    const rule = (effect, host) => ({ origins: [app.origin(host)], path: QUERY.path, [effect]: ["call"] });
    const options = await app.options();
    const restart = async () => {
      await driver.stopBackground();
      await appears(options, "#starting");
    };

    await test.step("at first run", async () => {
      await appears(options, "#starting");
      await appears(options, ".welcome");
      const site = await app.switchedOn();
      const outcome = await site.start("chrome.tabs.query", {});
      // In Firefox, bytes make a message that is not text.
      await site.tab.evaluate(() => {
        globalThis.withBytes = bridge.remote.chrome.tabs
          .get(new Uint8Array(100_000))
          .catch(({ code }) => code);
      });
      const unnamed = await app.site("b.localhost");
      await unnamed.tab.evaluate(() => void (globalThis.waiting = cowbridge.connect({ timeout: 25_000 })));
      await expect.poll(() => app.badge(unnamed)).toContain("?");
      expect(await control(options, "decisions")).toEqual([]);

      await answer(rule("allow"), rule("allow", "b.localhost"));
      expect(await outcome()).toEqual(LIST);
      expect(await site.tab.evaluate(() => withBytes)).toBe("DENIED");
      await unnamed.tab.evaluate(() => waiting.then(() => {}));
      await appears(options, "#starting", 0);
      for (const { tab } of [site, unnamed]) await tab.close();
    });

    await test.step("last time's policy lets a site connect, and decides nothing", async () => {
      await restart();
      const site = await app.connected("b.localhost");
      const outcome = await site.start("chrome.tabs.query", {});
      expect(await (await app.site("c.localhost")).connect(300)).toBe("NOT_INSTALLED");
      await answer(rule("deny", "b.localhost"), rule("allow"));
      expect(await outcome()).toBe("DENIED");
    });

    await test.step("with no answer calls are denied, and a late one mends that", async () => {
      const visit = { tabId: 999_999, frameId: 0, token: "past" };
      const past = {
        origin: app.origin(),
        path: "chrome.alarms.getAll",
        action: "call",
        effect: "allow",
        visit,
      };
      await app.stored({ ...(await app.stored()), grants: [past] });
      await restart();
      const site = await app.connected();
      const outcome = await site.start("chrome.tabs.query", {});
      await driver.background.evaluate(() => runOutOfPatience());
      expect(await outcome()).toBe("DENIED");
      await shows(options, "has not handed it over in 20 seconds", "#fault");

      await answer(rule("allow"));
      await appears(options, "#fault", 0);
      expect(await site.call("chrome.tabs.query", {})).toEqual(LIST);
      expect(await site.call("chrome.alarms.getAll")).toBe("DENIED");
    });
  } finally {
    await driver.close();
  }
});
