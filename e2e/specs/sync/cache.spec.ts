import { expect, test } from "./support/index.js";

// Chromium evicts a cached page whose process has seen the extension disabled, as a shared one may have.
test.use({ isolateSites: true });

test("wrappers outlive a stay in the back/forward cache", async ({ visit, pageUrl }) => {
  const tab = await visit(() => content.expose("o", cow({ n: 1 }, { n: "r" })));
  await tab.evaluate(() => void (globalThis.held = local.o));
  await tab.goto(pageUrl());
  await tab.back();
  expect(await tab.evaluate(() => held.n)).toBe(1);
});
