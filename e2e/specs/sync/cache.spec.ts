import { expect, test } from "./support/index.js";

test.use({ isolateSites: true });

test("wrappers outlive a stay in the back/forward cache", async ({ visit, pageUrl }) => {
  const tab = await visit(() => content.expose("o", cow({ n: 1 }, { n: "r" })));
  await tab.evaluate(() => void (globalThis.held = local.o));
  // Chromium evicts a cached page in which a finalizer runs. Each side's release lets the other collect more.
  for (const _ of [1, 2, 3]) {
    await tab.collectGarbage();
    await tab.evaluate(() => new Promise((resolve) => setTimeout(resolve)));
  }
  await tab.goto(pageUrl());
  await tab.back();
  expect(await tab.evaluate(() => held.n)).toBe(1);
});
