// A real policy file, read by a browser of its own. The file speaks only of this test's copy of the extension.
import { createHash } from "node:crypto";
import { cpSync, existsSync, mkdirSync, realpathSync, rmdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { findBrowser } from "../../../scripts/browsers/find.js";
import { builtExtension } from "../../harness/builds.js";
import { launchChromium, LIGHT } from "../../harness/chromium.js";
import { countListeners } from "../../harness/listeners.js";
import { closeWelcome } from "../../harness/welcome.js";
import { appOf, checkForLeaks, control, CREATE, expect, QUERY, shows, test } from "./app.js";

test.skip(process.platform !== "linux", "Elsewhere, policies live in the registry or in profiles");

async function managedChromium(values, output) {
  test.skip(process.getuid() !== 0, "Only root can write Chromium's policies");
  cpSync(await builtExtension("app", "chromium"), output, { recursive: true });
  // An unpacked extension's id follows from its path.
  const hash = createHash("sha256").update(realpathSync(output)).digest("hex").slice(0, 32);
  const id = hash.replace(/./g, (digit) => String.fromCharCode(97 + parseInt(digit, 16)));
  const root = findBrowser("chromium").includes("chrome-linux")
    ? "/etc/opt/chrome_for_testing"
    : "/etc/chromium";
  const file = `${root}/policies/managed/cowbridge-test-${id}.json`;
  const made = [dirname(file), dirname(dirname(file)), root].filter((folder) => !existsSync(folder));
  mkdirSync(dirname(file), { recursive: true });
  const write = (next) => writeFileSync(file, JSON.stringify({ "3rdparty": { extensions: { [id]: next } } }));
  write(values);
  return {
    write,
    launch: async () => launchChromium(output, true, LIGHT),
    remove() {
      rmSync(file);
      for (const folder of made) rmdirSync(folder);
    },
  };
}

/** Firefox reads a file in the home folder, so it is given a home of its own. */
async function managedFirefox(values, home) {
  const name = "cowbridge@cowbridge";
  const file = join(home, ".mozilla/managed-storage", `${name}.json`);
  mkdirSync(dirname(file), { recursive: true });
  const write = (data) =>
    writeFileSync(file, JSON.stringify({ name, description: "test", type: "storage", data }));
  write(values);
  const { HOME } = process.env;
  return {
    write,
    async launch() {
      process.env.HOME = home;
      return (await import("../../harness/firefox.js")).launchFirefox(
        await builtExtension("app", "firefox"),
        true,
      );
    },
    remove: () => void (process.env.HOME = HOME),
  };
}

test("an administrator's denials cannot be overridden", async ({ server, browserName }, testInfo) => {
  test.setTimeout(120_000);
  const origins = [server.origin()];
  const rules = [
    { origins, path: QUERY.path, allow: ["call"] },
    { origins: ["*://*:*"], path: CREATE.path, deny: ["call"] },
  ];
  const policy = JSON.stringify({ version: 1, rules });
  const managed = await (browserName === "firefox" ? managedFirefox : managedChromium)(
    { policy },
    testInfo.outputPath("managed"),
  );
  let driver;
  try {
    driver = await managed.launch();
    await closeWelcome(driver);
    const app = appOf({ ...driver, server });
    await driver.background.evaluate(countListeners);
    /** Chromium notices a new file by itself, after some seconds. */
    const change = async (values, isSeen) => {
      managed.write(values);
      if (browserName === "firefox") await driver.extension.reload();
      const options = await app.options();
      await expect
        .poll(async () => isSeen(await control(options, "overview")), { timeout: 40_000 })
        .toBeTruthy();
      return options;
    };

    const site = await app.connected();
    expect(await site.call("chrome.tabs.query", {})).toEqual(expect.any(Array));
    expect(await site.call("request", [CREATE])).toBe(false);
    await app.setRules(
      { path: CREATE.path, allow: ["call"] },
      { path: "chrome.tabs.getCurrent", allow: ["call"] },
    );
    await app.grant(site, [{ path: "chrome.tabs.*", actions: ["call"] }]);
    expect(await site.call("chrome.tabs.create", {})).toBe("DENIED");
    expect(await site.call("chrome.tabs.getCurrent")).not.toBe("DENIED");
    await shows(await app.options("log"), "the administrator's rules[1] (chrome.tabs.create) denies call");
    await shows(await app.popup(), "set by your administrator");

    const options = await change({ policy, locked: true }, ({ imposed }) => imposed?.locked);
    await site.connect();
    expect(await site.call("chrome.tabs.query", {})).toEqual(expect.any(Array));
    expect(await site.call("chrome.tabs.getCurrent")).toBe("DENIED");
    expect(await site.call("request", [{ path: "chrome.tabs.get", actions: ["call"] }])).toBe(false);
    await expect(control(options, "savePolicy", policy)).rejects.toThrow("locked");

    await shows(
      await change({ policy: policy.replace("deny", "dney") }, ({ fault }) => fault),
      "administrator's policy cannot be read",
    );
    expect(await (await app.site()).connect(1000)).toBe("NOT_INSTALLED");
    await checkForLeaks(driver);
  } finally {
    await driver?.close().catch(() => {});
    managed.remove();
  }
});
