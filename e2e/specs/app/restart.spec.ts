// A browser of its own, started twice on one profile.
import { chromium } from "@playwright/test";
import { findBrowser } from "../../../scripts/browsers/find.js";
import { builtExtension } from "../../harness/builds.js";
import { chromiumTab } from "../../harness/chromium-tab.js";
import { LIGHT, LOOPBACK_ONLY } from "../../harness/chromium.js";
import { appears, expect, fill, test } from "./app.js";

const OPTIONS = "/extension/app/options/index.html";

async function inChromium(folder, profile, task) {
  const context = await chromium.launchPersistentContext(profile, {
    executablePath: findBrowser("chromium"),
    args: [
      `--load-extension=${folder}`,
      `--disable-extensions-except=${folder}`,
      `--host-resolver-rules=${LOOPBACK_ONLY}`,
      ...LIGHT,
    ],
  });
  try {
    const worker = context.serviceWorkers()[0] ?? (await context.waitForEvent("serviceworker"));
    const origin = `chrome-extension://${new URL(worker.url()).host}`;
    const options = await chromiumTab(await context.newPage(), origin);
    await options.goto(origin + OPTIONS);
    await task(options);
  } finally {
    await context.close();
  }
}

async function inFirefox(folder, profile, task) {
  const { launchFirefox } = await import("../../harness/firefox.js");
  const driver = await launchFirefox(folder, true, profile);
  try {
    await task(await driver.open(driver.extension.url(OPTIONS)));
  } finally {
    await driver.close();
  }
}

const welcomePages = (tab) =>
  tab.evaluate(
    () => chrome.extension.getViews().filter(({ location }) => location.href.includes("/welcome/")).length,
  );

test("settings outlive a restart of the browser, and the welcome page opens only the first time", async ({
  browserName,
}, testInfo) => {
  test.slow();
  const folder = await builtExtension("app", browserName);
  const inBrowser = browserName === "firefox" ? inFirefox : inChromium;
  const profile = testInfo.outputPath("profile");
  await inBrowser(folder, profile, async (options) => {
    await expect.poll(() => welcomePages(options)).toBe(1);
    await options.bringToFront();
    await appears(options, ".welcome");
    await fill(options, "#new-site", "example.com");
    await options.click("#add-site");
    await appears(options, ".site");
  });
  await inBrowser(folder, profile, async (options) => {
    await appears(options, "[role=switch][aria-label*='https://example.com'][aria-checked=true]");
    await appears(options, "#starting", 0);
    expect(await welcomePages(options)).toBe(0);
  });
});
