// A debugger keeps a worker awake and turns prerendering off, so these run a browser with none attached.
// Its pages report to the test by HTTP.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { findBrowser } from "../../../scripts/browsers/find.js";
import { builtExtension } from "../../harness/builds.js";
import { LOOPBACK_ONLY } from "../../harness/chromium.js";
import { test as base, expect } from "../../harness/index.js";

/** Reports once the hosts hold nothing but this page's own connection. */
async function reportHeld() {
  const { life } = (await connect({ name: "relay", timeout: 20_000 })).remote;
  const isClean = ({ connections, ...rest }) => connections === 1 && !Object.values(rest).some(Boolean);
  while (!isClean(await life.countHeld()));
  await report("nothing held");
}

const test = base.extend({
  /**
   * `page(fn)` gives the URL of a page that runs `fn`; `launch(url)` opens it in a browser of its own. Each
   * browser's last page calls `leave()`, for the leak check.
   */
  unattended: async ({ server }, use) => {
    const reports = [];
    const clean = [];
    const inbox = createServer((request, response) => {
      const text = decodeURIComponent(request.url.slice(1));
      (text === "nothing held" ? clean : reports).push(text);
      response.writeHead(204).end();
    });
    await once(inbox.listen(0, "127.0.0.1"), "listening");
    const report = `const report = (text) => fetch("http://127.0.0.1:${inbox.address().port}/" + encodeURIComponent(text), { mode: "no-cors" });`;
    const script = server.script("e2e/specs/bridge/support/page.ts");
    const extension = await builtExtension("bridge", "chromium");
    const profiles = mkdtempSync(join(tmpdir(), "cowbridge-unattended-"));
    const browsers = [];
    const pageOf = (code) =>
      server.page({ html: `<script src="${script}"></script><script>${report}${code}</script>` });
    const leakCheck = pageOf(`(${reportHeld})()`);
    await use({
      reports,
      page: (fn, arg) =>
        pageOf(`const leave = () => location.replace("${leakCheck}"); (${fn})(${JSON.stringify(arg)})`),
      launch(url) {
        const flags = [
          "--headless",
          "--no-first-run",
          "--disable-background-networking",
          "--disable-component-update",
          "--no-proxy-server",
        ];
        flags.push(
          `--host-resolver-rules=${LOOPBACK_ONLY}`,
          `--user-data-dir=${join(profiles, `${browsers.length}`)}`,
          `--load-extension=${extension}`,
        );
        if (process.getuid?.() === 0) flags.push("--no-sandbox");
        // The first tab may load before the extension does, and then has no content script.
        const waiter = (url) =>
          connect({ name: "relay" }).then(
            () => location.replace(url),
            () => location.reload(),
          );
        const browser = spawn(findBrowser("chromium"), [...flags, this.page(waiter, url)], {
          stdio: ["ignore", "ignore", "pipe"],
        });
        // Its child processes share the pipe, which so closes only when none is left to write to the profile.
        browser.stderr.resume();
        browsers.push(browser);
      },
    });
    try {
      await expect
        .poll(() => clean.length, { message: "the leak check", timeout: 15_000 })
        .toBe(browsers.length);
    } finally {
      await Promise.all(browsers.map((browser) => browser.kill() && once(browser, "close")));
      inbox.close().closeAllConnections();
      rmSync(profiles, { recursive: true });
    }
  },
});

test("the worker stays awake for a listener, a call or a busy lane, and sleeps otherwise", async ({
  unattended,
}) => {
  test.setTimeout(180_000);
  const scenario = async (kind) => {
    await start(kind === "lane" ? "lane" : "relay", kind === "lane");
    bridge.on("disconnect", () => report(`${kind} slept`).then(leave));
    const { life } = remote;
    const boot = await life.boot();
    const listener = () => {};
    if (kind === "call") life.hang();
    else if (kind === "lane") setInterval(() => life.boot(), 5000);
    else await life.onTick.addListener(listener);
    if (kind === "idle") return life.onTick.removeListener(listener);
    // Longer than the browser's 30 s, counted from the last beat that mere activity earns.
    await new Promise((resolve) => setTimeout(resolve, 60_000));
    await report(`${kind} ${(await life.boot()) === boot ? "stayed awake" : "restarted"}`);
    leave();
  };
  for (const kind of ["idle", "listener", "call", "lane"]) unattended.launch(unattended.page(scenario, kind));
  await expect.poll(() => unattended.reports.length, { timeout: 150_000 }).toBeGreaterThanOrEqual(4);
  expect(unattended.reports.toSorted()).toEqual([
    "call stayed awake",
    "idle slept",
    "lane stayed awake",
    "listener stayed awake",
  ]);
});

test("a prerendered page's calls, and its content script's, wait for its activation", async ({
  unattended,
}) => {
  test.setTimeout(90_000);
  const next = unattended.page(async () => {
    await report(`prerendering: ${document.prerendering}`);
    // The wait for activation outlasts this timeout, which must not start before it.
    const connecting = connect({ name: "relay", timeout: 2500 });
    setTimeout(() => (localStorage.waited = 1), 3000);
    const answer = await connecting.then(
      ({ remote }) => remote.life.who(),
      (error) => error.code,
    );
    await report(`prerendering: ${document.prerendering}, frame: ${answer.frameId ?? answer}`);
    const { dataset } = document.documentElement;
    while (!dataset.client) await new Promise((resolve) => setTimeout(resolve, 50));
    await report(`content script's frame: ${dataset.client}`);
    leave();
  });
  const first = unattended.page((next) => {
    const text = JSON.stringify({ prerender: [{ urls: [next] }] });
    document.head.append(Object.assign(document.createElement("script"), { type: "speculationrules", text }));
    const timer = setInterval(
      () => localStorage.waited && (clearInterval(timer), (location.href = next)),
      100,
    );
  }, next);
  unattended.launch(first);
  await expect
    .poll(() => unattended.reports, { timeout: 60_000 })
    .toEqual(["prerendering: true", "prerendering: false, frame: 0", "content script's frame: 0"]);
});
