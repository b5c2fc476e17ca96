// `cowbridge build` and `cowbridge open`, as `npm run build` left them in dist.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { unzipSync } from "fflate";
import { countListeners } from "../../harness/listeners.js";
import { appOf, checkForLeaks, control, CREATE, expect, QUERY, shows, test } from "./app.js";

const MAIN = fileURLToPath(new URL("../../../dist/lib/scripts/cli/main.js", import.meta.url));

const policy = JSON.stringify({
  version: 1,
  rules: [
    { origins: "http://a.localhost:*", path: QUERY.path, allow: "call" },
    { origins: "http://a.localhost:*", path: "chrome.bookmarks.getTree", ask: "call" },
  ],
});

// Playwright forces colour, and Node warns of that where the user has set NO_COLOR.
const ENV = { ...process.env, FORCE_COLOR: undefined };

const cowbridge = (args, input = policy, env = {}) =>
  spawnSync(process.execPath, [MAIN, ...args], { input, encoding: "utf8", env: { ...ENV, ...env } });

test("a zip from build is the extension, fixed to the policy", async ({ server, browserName }, testInfo) => {
  test.slow();
  const built = JSON.parse(
    cowbridge(["build", "--policy", "-", "--out", testInfo.outputPath("out"), "--json"]).stdout,
  )[browserName];
  const sites = ["http://a.localhost/*"];
  const folder = testInfo.outputPath("unzipped");
  for (const [name, bytes] of Object.entries(unzipSync(readFileSync(built.zip)))) {
    expect(readFileSync(join(built.folder, name)).equals(bytes)).toBe(true);
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), bytes);
  }
  const manifest = JSON.parse(readFileSync(join(folder, "manifest.json"), "utf8"));
  expect(manifest).toMatchObject({
    permissions: ["bookmarks", "tabs"],
    host_permissions: sites,
    content_scripts: [{ matches: sites }],
  });
  expect(manifest).not.toHaveProperty("optional_permissions");

  const harness = await import(`../../harness/${browserName}.js`);
  const driver = await (harness.launchFirefox ?? harness.launchChromium)(folder, true);
  try {
    const app = appOf({ ...driver, server });
    await driver.background.evaluate(countListeners);
    const site = await app.connected();
    expect(JSON.stringify(await site.call("chrome.tabs.query", {}))).toContain(site.origin);
    expect(await site.call("request", [CREATE])).toBe(false);
    const tree = await site.start("chrome.bookmarks.getTree");
    await app.answer("visit");
    expect(await tree()).toHaveLength(1);

    const options = await app.options("policy");
    await shows(options, QUERY.path, "#imposed");
    await expect(control(options, "savePolicy", policy)).rejects.toThrow("locked");
    expect(await driver.background.errors()).toEqual([]);
    await checkForLeaks(driver);
  } finally {
    await driver.close();
  }
});

test("a build can do what its rules allow, and warns of what it cannot", async ({
  server,
  browserName,
}, testInfo) => {
  test.slow();
  const paths = [
    "chrome.tabs.captureVisibleTab",
    "chrome.downloads.setUiOptions",
    "chrome.menus.create",
    "chrome.commands.getAll",
  ];
  const rules = paths.map((path) => ({ origins: "http://a.localhost:*", path, allow: "call" }));
  const { stdout, stderr } = cowbridge(
    ["build", "--policy", "-", "--out", testInfo.outputPath("out"), "--json"],
    JSON.stringify({ version: 1, rules }),
  );
  expect(stderr).toContain("rules[1] (chrome.downloads.setUiOptions) cannot work in the firefox build");
  expect(stderr).toContain("rules[2] (chrome.menus.create) cannot work in the chromium build");
  const { folder, permissions } = JSON.parse(stdout)[browserName];
  expect(permissions).toEqual(browserName === "firefox" ? ["menus"] : ["downloads", "downloads.ui"]);

  const harness = await import(`../../harness/${browserName}.js`);
  const driver = await (harness.launchFirefox ?? harness.launchChromium)(folder, true);
  try {
    const site = await appOf({ ...driver, server }).connected();
    await site.tab.bringToFront();
    expect(await site.call(paths[0])).toMatch(/^data:image/);
    if (browserName === "firefox") expect(await site.call(paths[2], { id: "own", title: "Own" })).toBe("own");
    else expect(await site.call(paths[1], { enabled: true })).toBeUndefined();
    expect(await site.call(paths[3])).toEqual(expect.any(Array));
    await checkForLeaks(driver);
  } finally {
    await driver.close();
  }
});

test.describe("once", () => {
  test.skip(({ browserName }) => browserName === "firefox", "These do not depend on the project's browser");

  test("build replaces only its own output, and says what is wrong", () => {
    const out = test.info().outputPath("out");
    const build = (input?) => cowbridge(["build", "--policy", "-", "--out", out], input);
    expect(build("{}")).toMatchObject({ status: 1, stderr: expect.stringContaining("no version") });
    expect(existsSync(out)).toBe(false);
    expect(cowbridge(["build", "--out", out])).toMatchObject({
      status: 2,
      stderr: "error: --policy FILE is missing\n",
    });

    const zips = [1, 2].map(() => (expect(build().status).toBe(0), readFileSync(join(out, "firefox.zip"))));
    expect(zips[0].equals(zips[1])).toBe(true);
    writeFileSync(join(out, "firefox/extension/app/fixed-policy.json"), "null");
    expect(build('{ "version": 1, "rules": [] }')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("choose another --out"),
    });
    expect(readFileSync(join(out, "chromium/manifest.json"), "utf8")).toContain("bookmarks");
  });

  test("open prints decisions as they happen, and leaves nothing behind", async ({ server }, testInfo) => {
    test.slow();
    const script = `cowbridge.connect({ timeout: 30000 }).then(async ({ remote: { chrome } }) => {
      await chrome.tabs.query({});
      await new Promise((resolve) => setTimeout(resolve, 500));
      await chrome.tabs.query({});
      await chrome.tabs["\\x1b[2J"]();
    })`;
    const url = server.page({ html: `<script src="/sdk.js"></script><script>${script}</script>` });
    const file = testInfo.outputPath("policy.json");
    writeFileSync(file, policy);
    const temporary = mkdtempSync(join(tmpdir(), "cowbridge-"));
    const child = spawn(process.execPath, [MAIN, "open", url, "--policy", file, "--headless", "--json"], {
      env: { ...ENV, TMPDIR: temporary },
    });
    const exited = once(child, "exit");
    let printed = "";
    let own;
    child.stdout.on("data", (data) => (printed += data));
    try {
      await expect.poll(() => printed.split("\n").length, { timeout: 60_000 }).toBe(4);
      own = readdirSync(temporary);
    } finally {
      child.kill("SIGINT");
    }
    expect((await exited)[0]).toBe(0);
    expect(
      printed
        .trim()
        .split("\n")
        .map((line) => JSON.parse(line)),
    ).toMatchObject([
      { origin: server.origin(), path: QUERY.path, action: "call", allowed: true },
      { path: QUERY.path, allowed: true },
      { path: 'chrome.tabs["\\u001b[2J"]', allowed: false },
    ]);
    expect(own.join()).toContain("cowbridge-open-");
    expect(readdirSync(temporary)).toEqual([]);
    rmSync(temporary, { recursive: true });
  });

  test("open says what is wrong with its address or its browser", () => {
    const open = (url, env?) => cowbridge(["open", url, "--policy", "-", "--json"], policy, env);
    expect(open("localhost:3000")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("write it in full"),
    });
    // Node refuses Chromium's flags, and so stands for a browser that fails to start.
    const { status, stdout, stderr } = open("http://b.localhost", { COWBRIDGE_CHROMIUM: process.execPath });
    expect([status, JSON.parse(stdout).error.code]).toEqual([2, "BROWSER"]);
    expect(stderr).toMatch(/no rule names http:\/\/b.localhost[^]*The browser exited/);
  });
});
