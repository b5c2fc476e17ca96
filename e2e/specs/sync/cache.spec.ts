import { expect, expectHeld, test } from "./support/index.js";

test.use({ isolateSites: true });

test("wrappers outlive a stay in the back/forward cache, where dropped ones are collected", async ({
  visit,
  pageUrl,
}) => {
  const tab = await visit(() =>
    content.expose("o", cow({ n: 1, make: () => cow({}, {}) }, { n: "r", make: "r" })),
  );
  const before = await tab.content.evaluate(() => content.stats());
  await tab.evaluate(() => {
    globalThis.held = local.o;
    // Each side gets something that it drops.
    addEventListener("pagehide", () => held.make(() => {}));
    held.make(() => {});
  });
  // The next page is of the same site, so it shares the cached one's heap.
  await tab.goto(pageUrl());
  await tab.collectGarbage();
  await tab.back();
  expect(await tab.evaluate(() => globalThis.held?.n)).toBe(1);
  await expectHeld(tab, { handles: before.handles + 1, callbacks: before.callbacks });
});
