// The browser's own places for an extension's pages. Each has another kind of sender.
import { attach } from "../../../scripts/browsers/chromium/session.js";
import { expect, test } from "./support.js";

/** Opens surface.html with `show`, and gives the origin that it was judged as. The policy allows no frame. */
async function judgedAs(bg, show) {
  await bg(() => {
    globalThis.heard = undefined;
    life.onTick.addListener(function hear(origin) {
      life.onTick.removeListener(hear);
      heard = origin;
    });
  });
  await show();
  await expect.poll(() => bg(() => heard), { timeout: 20_000 }).toBeDefined();
  return bg(() => heard);
}

test(`the popup is "self"`, async ({ bg }) => {
  const show = async () => {
    await api.action.setPopup({ popup: "surface.html" });
    await api.action.openPopup();
    await api.action.setPopup({ popup: "popup.html" });
  };
  expect(await judgedAs(bg, () => bg(show))).toBe("self");
  await bg(() => life.tick("close"));
});

test(`the options page is "self", inside the browser's list of extensions`, async ({ bg, open, server }) => {
  // Firefox would show that list in the blank tab that keeps its window open.
  await (await open(server.page())).bringToFront();
  expect(await judgedAs(bg, () => bg(() => api.runtime.openOptionsPage()))).toBe("self");
  await bg(() => life.tick("close"));
});

test(`Firefox's sidebar is "self"`, async ({ bg, driver, browserName }) => {
  test.skip(browserName !== "firefox", "Chromium has a side panel");
  const show = () => void SidebarController.show("parts_cowbridge-sidebar-action");
  expect(await judgedAs(bg, () => driver.evaluateInBrowser(show))).toBe("self");
  await driver.evaluateInBrowser(() => void SidebarController.hide());
});

for (const caller of ["an extension page", "a content script"]) {
  test(`a click's gesture in ${caller} opens the side panel, which is "self"`, async ({
    bg,
    openPart,
    openServing,
    browserName,
  }) => {
    test.skip(browserName !== "chromium", "Firefox passes no gesture over a port");
    await bg(() => {
      const open = withCaller(({ tabId }) => chrome.sidePanel.open({ tabId }));
      host.expose("panel", opened({ open }));
    });
    const isPage = caller === "an extension page";
    const tab = await (isPage ? openPart() : openServing(null));
    await (isPage ? tab : tab.content).evaluate(() => {
      const button = document.body.appendChild(document.createElement("button"));
      button.onclick = () => createClient({ name: "relay" }).remote.panel.open();
    });
    expect(await judgedAs(bg, () => tab.click("button"))).toBe("self");
    await bg(() => life.tick("close"));
  });
}

test(`a devtools panel is "self"`, async ({ bg, driver, browserName, openServing, extension }) => {
  const tab = await openServing(null);
  await tab.bringToFront();
  async function showInChromium() {
    const session = await driver.context.newCDPSession(driver.context.pages().at(-1));
    const { targetId } = (await session.send("Target.getTargetInfo")).targetInfo;
    const browser = await driver.context.browser().newBrowserCDPSession();
    const opened = await browser.send("Target.openDevTools", { targetId });
    const tools = await attach(browser, opened.targetId, "the developer tools");
    // The panel can be shown only once the extension has added it.
    const expression = `globalThis.DevToolsAPI?.showPanel("chrome-extension://${extension.id}Parts")`;
    await expect
      .poll(async () => (await tools.send("Runtime.evaluate", { expression }), bg(() => heard)), {
        timeout: 20_000,
      })
      .toBeDefined();
  }
  const showInFirefox = () =>
    driver.evaluateInBrowser(async () => {
      const { require } = ChromeUtils.importESModule("resource://devtools/shared/loader/Loader.sys.mjs");
      const { gDevTools } = require("devtools/client/framework/devtools");
      const toolbox = await gDevTools.showToolboxForTab(gBrowser.selectedTab, { toolId: "storage" });
      while (toolbox.getAdditionalTools().length === 0) await new Promise((next) => setTimeout(next, 50));
      await toolbox.selectTool(toolbox.getAdditionalTools()[0].id);
    });
  expect(await judgedAs(bg, browserName === "chromium" ? showInChromium : showInFirefox)).toBe("self");
});
