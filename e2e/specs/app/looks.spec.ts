// Every page, in light and dark. With COWBRIDGE_SCREENSHOTS set to a folder, it also saves pictures there.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { builtScript } from "../../harness/builds.js";
import { appears, CREATE, expect, fill, QUERY, shows, test } from "./app.js";

test.skip(
  ({ browserName }) => browserName === "firefox",
  "These need Playwright's keyboard and colour schemes",
);

const AXE = readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8");
const SITE = "https://tabs.example.com";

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

async function inspect(page, name, width, height) {
  await page.setViewportSize({ width, height: height ?? 100 });
  await page.evaluate(AXE);
  for (const colorScheme of ["light", "dark"]) {
    await page.emulateMedia({ colorScheme, reducedMotion: "reduce" });
    const { violations, passes } = await page.evaluate(() => axe.run());
    expect(passes.length).toBeGreaterThan(10);
    expect(violations.map(({ id, nodes }) => `${name}, ${colorScheme}: ${id} at ${nodes[0].target}`)).toEqual(
      [],
    );
    const folder = process.env.COWBRIDGE_SCREENSHOTS;
    if (folder) await page.screenshot({ path: join(folder, `${name}-${colorScheme}.png`), fullPage: true });
  }
}

test("axe finds nothing on any page", async ({ app, driver: { context }, open }) => {
  test.slow();
  const last = () => context.pages().at(-1);
  const sdk = await builtScript("page-sdk/index.ts", "cowbridge");
  await context.route(`${SITE}/*`, (route) =>
    route.fulfill({ contentType: "text/html; charset=utf-8", body: `<script>${sdk}</script>` }),
  );
  const options = await app.options();
  const optionsPage = last();
  await appears(options, ".welcome");
  await inspect(optionsPage, "welcome", 900);

  const site = await open(`${SITE}/`);
  const popup = await app.popup();
  const popupPage = last();
  await popup.click(".switch");
  await site.evaluate(
    async (rights) => {
      globalThis.bridge = await cowbridge.connect({ timeout: 15_000 });
      globalThis.given = bridge.request(rights);
    },
    [QUERY, { path: "chrome.storage.local.*", actions: ["call"] }],
  );
  await appears(await app.prompt(), "#always[aria-disabled=false]");
  await inspect(last(), "consent", 480, 580);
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
  await inspect(popupPage, "popup", 380);
  await optionsPage.bringToFront();
  await inspect(optionsPage, "sites", 900);

  await options.click("nav [href='#log']");
  await appears(options, "tbody tr", 3);
  await inspect(optionsPage, "activity", 900);
  await options.click(".offer");
  await appears(options, "#add-rule");
  await inspect(optionsPage, "offer", 900, 500);
  await options.click("#cancel");

  await options.click("nav [href='#policy']");
  await fill(options, "#policy-text", DRAFT);
  await appears(options, ".lines .error");
  await inspect(optionsPage, "policy", 900);

  await options.click("nav [href='#test']");
  await fill(options, "[name=site]", SITE);
  await options.click("#run-test");
  await shows(options, "Allowed", "#outlook");
  await inspect(optionsPage, "test", 900);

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
  await inspect(last(), "dangerous", 480, 580);
  await app.answer("close");
  await context.unrouteAll();
});

test("the keyboard alone switches a site on, answers its prompts and revokes", async ({
  app,
  driver: { context },
}) => {
  /** Tabs to a control and presses it. */
  async function press(page, selector) {
    await page.bringToFront();
    await page.waitForSelector(`${selector}:not([aria-disabled=true])`);
    for (
      let presses = 0;
      !(await page.evaluate((css) => document.activeElement.matches(css), selector));
      presses++
    ) {
      expect(presses, `Tab never reaches ${selector}`).toBeLessThan(10);
      await page.keyboard.press("Tab");
    }
    await page.keyboard.down("Enter");
    if (!page.url().includes("consent")) await page.keyboard.up("Enter");
  }
  const site = await app.site();
  await app.popup();
  const popup = context.pages().at(-1);
  await press(popup, ".switch");
  expect(await site.connect()).toBe("connected");

  const refused = await site.start("request", [CREATE]);
  await app.prompt();
  // The window may close before the key is reported as delivered.
  await context
    .pages()
    .at(-1)
    .keyboard.down("Escape")
    .catch(() => {});
  expect(await refused()).toBe(false);

  const given = await site.start("request", [QUERY]);
  await app.prompt();
  await press(context.pages().at(-1), "#always");
  expect(await given()).toBe(true);
  await press(popup, ".revoke");
  await expect.poll(() => site.call("chrome.tabs.query", {})).toBe("DENIED");
});
