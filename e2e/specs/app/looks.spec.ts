// Every page, in light and dark. With COWBRIDGE_SCREENSHOTS set to a folder, Chromium also saves pictures there.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { builtScript } from "../../harness/builds.js";
import { appears, expect, fill, QUERY, shows, test } from "./app.js";

const AXE = readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8");

const DRAFT = `{
  "version": 1,
  "rules": [
    // The intranet may list tabs, but not their addresses.
    {
      "origins": ["https://*.corp.example"],
      "path": "chrome.tabs.query",
      "alow": ["call"],
      "omit": ["url"]
    }
  ]
}
`;

/** Chromium's pictures are for the docs, so its site has an address that looks real. */
async function siteUrl({ browserName, driver, server }) {
  if (browserName === "firefox") return server.page();
  const url = "https://tabs.example.com/";
  const sdk = await builtScript("page-sdk/index.ts", "cowbridge");
  await driver.context.route(`${url}*`, (route) =>
    route.fulfill({ contentType: "text/html; charset=utf-8", body: `<script>${sdk}</script>` }),
  );
  return url;
}

test.afterEach(({ driver }) => driver.context?.unrouteAll());

test("axe finds nothing on any page", async ({ app, browserName, driver, server, open }) => {
  test.slow();
  const folder = browserName === "chromium" && process.env.COWBRIDGE_SCREENSHOTS;
  async function inspect(tab, name, width, height = 100) {
    await tab.bringToFront();
    await tab.setViewport(width, height);
    // oxlint-disable-next-line no-new-func -- Only its text is sent: the pages' CSP allows no script tag or eval.
    if (!(await tab.evaluate(() => "axe" in globalThis))) await tab.evaluate(new Function(AXE));
    for (const scheme of ["light", "dark"]) {
      await tab.setColorScheme(scheme);
      const { faults, passes } = await tab.evaluate(async () => {
        const { violations, passes } = await axe.run();
        return {
          faults: violations.map(({ id, nodes }) => `${id} at ${nodes[0].target}`),
          passes: passes.length,
        };
      });
      expect(passes).toBeGreaterThan(10);
      expect(faults, `${name}, ${scheme}`).toEqual([]);
      if (folder) await tab.screenshot(join(folder, `${name}-${scheme}.png`));
    }
  }

  const url = await siteUrl({ browserName, driver, server });
  const options = await app.options();
  await appears(options, ".welcome");
  await inspect(options, "no-sites", 900);

  const site = await open(url);
  const popup = await app.popup();
  await site.evaluate(() => void cowbridge.connect().catch(() => {}));
  await shows(popup, "wants to connect", "#state");
  await inspect(popup, "waiting", 380);
  await popup.click(".switch");
  await site.evaluate(
    async (rights) => {
      globalThis.bridge = await cowbridge.connect({ timeout: 15_000 });
      globalThis.given = bridge.request(rights);
    },
    [QUERY, { path: "chrome.storage.local.*", actions: ["call"] }],
  );
  await appears(await app.prompt(), "#always[aria-disabled=false]");
  await inspect(await app.prompt(), "consent", 480, 600);
  await app.answer("always");
  await site.evaluate(async () => {
    const { tabs, storage } = bridge.remote.chrome;
    await Promise.allSettled([
      storage.local.get("layout"),
      tabs.query({}),
      tabs.query({}),
      tabs.query({}),
      tabs.remove(1),
    ]);
  });
  await shows(popup, "4 allowed", "#use");
  await inspect(popup, "popup", 380);
  await inspect(options, "sites", 900);

  await options.click("nav [href='#log']");
  await appears(options, "tbody tr", 3);
  await inspect(options, "activity", 900);
  await options.click(".offer");
  await appears(options, "#add-rule");
  await inspect(options, "offer", 900, 500);
  await options.click("#add-rule");
  await appears(options, "td .revoke");
  await inspect(options, "added", 900);
  await options.click("nav [href='#sites']");
  await appears(options, ".rule .revoke");
  await inspect(options, "sites-added", 900);

  await options.click("nav [href='#policy']");
  await fill(options, "#policy-text", DRAFT);
  await appears(options, ".lines .error");
  await inspect(options, "policy", 900);

  await options.click("nav [href='#test']");
  await fill(options, "[name=site]", new URL(url).origin);
  await options.click("#run-test");
  await shows(options, "Allowed", "#outlook");
  await inspect(options, "test", 900);

  const paths = [
    "cookies.getAll",
    "history.search",
    "bookmarks.*",
    "tabs.remove",
    "tabs.create",
    "tabs.onUpdated.addListener",
    "idle.*",
  ];
  await site.evaluate(
    (rights) => void bridge.request(rights),
    paths.map((path) => ({ path: `chrome.${path}`, actions: ["call"] })),
  );
  await appears(await app.prompt(), "#always[aria-disabled=false]");
  await (await app.prompt()).click("li:nth-child(2) input");
  await inspect(await app.prompt(), "dangerous", 480, 680);
  await app.answer("not-now");

  const welcome = await app.welcome();
  await welcome.click(".switch");
  await appears(welcome, ".switch[aria-checked=true]");
  await welcome.click("#try");
  await app.answer("always");
  await shows(welcome, "It worked", "#result");
  await inspect(welcome, "welcome", 900);
});
