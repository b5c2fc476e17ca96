// `cowbridge open --record`, as `npm run build` left it in dist.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { parsePolicy } from "../../../extension/policy/index.js";
import { expect, test } from "../../harness/index.js";

test.skip(({ browserName }) => browserName === "firefox", "The command drives Chromium");

const MAIN = "dist/lib/scripts/cli/main.js";

const SCRIPT = `cowbridge.connect({ timeout: 30000 }).then(async ({ remote: { chrome } }) => {
  const tabs = await chrome.tabs;
  await tabs.query({});
  await chrome.history.search({ text: "" });
  await chrome.tabs.onCreated.addListener(() => {});
  await chrome.runtime.id;
  await cowbridge.keys(chrome.windows);
  await chrome.cookies.getAll({}).then(() => chrome.bookmarks.getTree(), () => {});
  await chrome.tab.query({}).catch(() => {});
  await chrome.windows.getAll();
})`;

/** Runs `open` until the page's last call, and gives its decisions. */
async function browse(url, ...flags) {
  const child = spawn(process.execPath, [MAIN, "open", url, "--headless", "--json", ...flags]);
  const exited = once(child, "exit");
  let printed = "";
  child.stdout.on("data", (data) => (printed += data));
  try {
    await expect.poll(() => printed, { timeout: 60_000 }).toContain("chrome.windows.getAll");
  } finally {
    child.kill("SIGINT");
  }
  expect((await exited)[0]).toBe(0);
  return printed
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
}

test("a recording covers what the page did and no more, and can be taken further", async ({
  server,
}, testInfo) => {
  test.setTimeout(180_000);
  const url = server.page({ html: `<script src="/sdk.js"></script><script>${SCRIPT}</script>` });
  const file = testInfo.outputPath("new/policy.json");
  const rules = () => parsePolicy(readFileSync(file)).rules;
  const rule = (path, action = "call") => ({ origins: [server.origin()], path, allow: [action] });

  await browse(url, "--record", file);
  const first = rules();
  expect(first).toEqual([
    rule("chrome.history.search"),
    rule("chrome.runtime.id", "get"),
    rule("chrome.tabs.onCreated.addListener"),
    rule("chrome.tabs.query"),
    rule("chrome.windows.*", "enumerate"),
    rule("chrome.windows.getAll"),
  ]);
  const text = readFileSync(file, "utf8");
  expect(text).toMatch(/\/\/ Dangerous: .*\n +\/\/ \{.*"chrome\.cookies\.getAll"/);
  expect(text).toMatch(/\/\/ Unknown: .*"chrome\.tabs\.query"\n +\/\/ \{.*"chrome\.tab\.query"/);

  const replayed = await browse(url, "--policy", file);
  expect(replayed.filter(({ allowed }) => !allowed).map(({ path }) => path)).toEqual([
    "chrome.cookies.getAll",
    "chrome.tab.query",
  ]);

  writeFileSync(file, text.replace(/\/\/ (\{.*cookies)/, "$1"));
  await browse(url, "--policy", file, "--record", file);
  expect(rules()).toEqual([rule("chrome.cookies.getAll"), ...first, rule("chrome.bookmarks.getTree")]);
});

test("it replaces nobody's own file", ({ server }, testInfo) => {
  const file = testInfo.outputPath("mine.json");
  writeFileSync(file, "{}");
  const { status, stderr } = spawnSync(process.execPath, [MAIN, "open", server.origin(), "--record", file]);
  expect([status, readFileSync(file, "utf8")]).toEqual([2, "{}"]);
  expect(String(stderr)).toContain("choose another file");
});
