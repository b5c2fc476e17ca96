// The fixtures of the chrome.* specs: those of the contract suite, on an extension with every permission.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { expect, test as base } from "../../bridge/support/index.js";

export { A, ALL, B, expect } from "../../bridge/support/index.js";

const ICON = readFileSync(new URL("../../../extensions/everything/icon.png", import.meta.url));

export const test = base.extend({
  extensionName: ["everything", { option: true, scope: "worker" }],

  /** Another site, which signs its visitors in at /login, and notes each request. */
  // oxlint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
  other: async ({}, use) => {
    const requests = [];
    const server = createServer(({ url, method, headers }, response) => {
      requests.push({ url, method, cookie: headers.cookie });
      const send = (type, body, more?) =>
        response.writeHead(200, { "content-type": type, ...more }).end(body);
      if (url === "/login") send("text/html", "In", { "set-cookie": "session=1; SameSite=Strict" });
      else if (url === "/secret.png") send("image/png", "s3cret".repeat(3));
      else if (url.endsWith(".png")) send("image/png", ICON);
      else if (url.endsWith(".bin")) send("application/octet-stream", "bytes");
      else response.writeHead(404).end();
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    await use({ origin: `http://other.localhost:${server.address().port}`, requests });
    server.close().closeAllConnections();
  },

  /** Keeps Firefox's downloads out of the user's own folder, as Playwright does Chromium's. */
  downloadFolder: [
    async ({ driver, browserName }, use, testInfo) => {
      if (browserName === "firefox") {
        await driver.evaluateInBrowser((folder) => {
          Services.prefs.setIntPref("browser.download.folderList", 2);
          Services.prefs.setStringPref("browser.download.dir", folder);
          Services.prefs.setBoolPref("browser.download.alwaysOpenPanel", false);
        }, testInfo.outputPath());
      }
      await use(undefined);
    },
    { auto: true },
  ],
});

/** Rules that spell out each of these, and allow all below it. */
export const spelling = (...names) =>
  names.map((name) => ({ path: `chrome.${name}.**`, allow: ["get", "call", "enumerate"] }));

/** Runs in a background: the name of every member, down to those that the table has one row for. */
export function liveMembers() {
  const names = [];
  const visit = (holder, prefix) => {
    for (const key in holder) {
      const value = key === "lastError" ? undefined : holder[key];
      if (value === undefined || (!prefix && typeof value !== "object")) continue;
      names.push(prefix + key);
      const isLeaf =
        !/^[a-z]/.test(key) || value?.addListener || value?.addRules || (value?.set && !value.remove);
      if (typeof value === "object" && !isLeaf) visit(value, `${prefix}${key}.`);
    }
  };
  visit(globalThis.browser ?? chrome, "");
  return names;
}

/** Firefox grants as if the user had said yes. */
export const grantInFirefox = (driver, permissions, method = "add") =>
  driver.evaluateInBrowser(
    async ([id, permissions, method]) => {
      const { ExtensionPermissions } = ChromeUtils.importESModule(
        "resource://gre/modules/ExtensionPermissions.sys.mjs",
      );
      await ExtensionPermissions[method](
        id,
        { permissions, origins: [] },
        WebExtensionPolicy.getByID(id).extension,
      );
    },
    [driver.extension.id, permissions, method],
  );

/** Changes one of the switches that Chromium shows for an extension. */
export async function configureInChromium(driver, update) {
  // Changed while the extension is off, so that the harness sees it start.
  await driver.extension.disable();
  const manager = await driver.open("chrome://extensions/strings.m.js");
  await manager.evaluate((to) => chrome.developerPrivate.updateExtensionConfiguration(to), {
    extensionId: driver.extension.id,
    ...update,
  });
  await manager.close();
  await driver.extension.enable();
}

export async function allowUserScripts(driver, browserName) {
  if (browserName === "firefox") await grantInFirefox(driver, ["userScripts"]);
  else await configureInChromium(driver, { userScriptsAccess: true });
  await expect.poll(() => driver.background.evaluate(() => "register" in (api.userScripts ?? {}))).toBe(true);
}

export async function allowInIncognito(driver, browserName, allowed) {
  if (browserName === "chromium") return configureInChromium(driver, { incognitoAccess: allowed });
  await grantInFirefox(driver, ["internal:privateBrowsingAllowed"], allowed ? "add" : "remove");
  await driver.extension.reload();
}
