import { test as base, expect } from "../../../harness/index.js";
import { expectNothingHeld } from "../../../harness/leaks.js";

export { expect };

export const DEAD = "DEAD_OBJECT: can't access dead object";
export const denied = (key) => `DENIED: Permission denied to access property "${key}"`;

export const test = base.extend({
  extensionName: ["sync", { option: true, scope: "worker" }],

  /** The URL of a page with the SDK and the helpers of page.ts. */
  pageUrl: ({ server }, use) => {
    const script = server.script("e2e/specs/sync/support/page.ts");
    return use(({ html = "", ...options } = {}) =>
      server.page({ ...options, html: `<script src="${script}"></script><body>${html}` }),
    );
  },

  /** Runs `setUp` in the content script, then connects: the page has `bridge` and `local`. */
  visit: ({ open, pageUrl }, use) =>
    use(async (setUp, { name = "sync", rules, onDenied, ...page } = {}) => {
      const tab = await open(pageUrl(page));
      await tab.content.evaluate(setUp);
      if (rules || onDenied) await setRules(tab, rules, onDenied);
      await tab.evaluate(
        async (name) =>
          void ({ local: globalThis.local } = globalThis.bridge = await cowbridge.connect({ name })),
        name,
      );
      return tab;
    }),

  /** What a content script holds goes with its tab. */
  leakCheck: [
    async ({ driver, background }, use) => {
      await use(undefined);
      await driver.reset();
      await expectNothingHeld(() =>
        background.evaluate(() => ({ ...host.stats(), listeners: realListeners.size })),
      );
    },
    { auto: true },
  ],
});

export const setRules = (tab, rules, onDenied = "warn") =>
  tab.content.evaluate(
    ({ rules, onDenied }) =>
      content.setPolicy({
        version: 1,
        onDenied,
        rules: rules?.map((rule) => ({ origins: ["http://a.localhost:*"], ...rule })) ?? policy.rules,
      }),
    { rules, onDenied },
  );

/** Collects garbage until the content script's counts are `expected`. Each side's release lets the other go on. */
export const expectHeld = (tab, expected) =>
  expect
    .poll(async () => (await tab.collectGarbage(), tab.content.evaluate(() => content.stats())), {
      timeout: 20_000,
      intervals: [50],
    })
    .toMatchObject(expected);
