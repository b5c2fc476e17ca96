import { cpSync } from "node:fs";
import { builtExtension } from "../../harness/builds.js";
import { expect, test } from "../bridge/support/index.js";

test("two extensions on one page never cross, even under one name", async ({
  driver,
  extension,
  background,
  open,
  pageUrl,
}, { outputDir }) => {
  // An unpacked extension's id comes from its folder, so a copy is another extension.
  cpSync(await builtExtension("bridge", "chromium"), outputDir, { recursive: true });
  const browser = await driver.context.browser().newBrowserCDPSession();
  const { id: otherId } = await browser.send("Extensions.loadUnpacked", { path: outputDir });
  try {
    const tab = await open(pageUrl());
    const look = async (name) => {
      const { life, chrome } = (await connect({ name, timeout: 20_000 })).remote;
      const heard = [];
      await life.onTick.addListener((value) => void heard.push(value));
      const id = await chrome.runtime.id;
      await life.tick(id);
      return { id, heard, boots: new Set(await Promise.all([life.boot(), life.boot()])).size };
    };
    // Whichever answers first serves the whole bridge.
    const either = await tab.evaluate(look, "relay");
    expect([extension.id, otherId]).toContain(either.id);
    expect(either).toEqual({ id: either.id, heard: [either.id], boots: 1 });
    await expect
      .poll(() => background.evaluate(() => hosts.relay.stats().connections))
      .toBe(either.id === extension.id ? 1 : 0);

    await background.evaluate(() => hosts.lane.setPolicy({ version: 1, rules: [] }));
    expect(await tab.evaluate(look, "lane")).toEqual({ id: otherId, heard: [otherId], boots: 1 });
  } finally {
    await browser.send("Extensions.uninstall", { id: otherId });
  }
});
