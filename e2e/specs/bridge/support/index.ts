// The contract suite's fixtures. Each spec runs over the relay in both browsers, and over the lane.
import { test as base, expect } from "../../../harness/index.js";
import { expectNothingHeld } from "../../../harness/leaks.js";

export { expect };

export const ALL = ["get", "set", "call", "enumerate"];
export const A = "http://a.localhost:*";
export const B = "http://b.localhost:*";

export const test = base.extend({
  extensionName: ["bridge", { option: true, scope: "worker" }],
  hostName: ({ lane }, use) => use(lane ? "lane" : "relay"),

  /** Evaluates in the background, where `host` is the host under test. */
  bg: ({ background, hostName }, use) =>
    use(async (fn, arg) => {
      await background.evaluate((name) => void (globalThis.host = hosts[name]), hostName);
      return background.evaluate(fn, arg);
    }),

  /** Sets the policy. A rule with no origins is for a.localhost. */
  rules: ({ bg }, use) =>
    use((rules, rest) =>
      bg((policy) => host.setPolicy(policy), {
        version: 1,
        rules: rules.map((rule) => ({ origins: [A], ...rule })),
        ...rest,
      }),
    ),

  /** The URL of a page with the SDK and the helpers of page.ts. */
  pageUrl: ({ server }, use) => {
    const script = server.script("e2e/specs/bridge/support/page.ts");
    return use(({ before = "", html = "", ...options } = {}) =>
      server.page({ ...options, html: `${before}<script nonce="n0nce" src="${script}"></script>${html}` }),
    );
  },

  /** Connects a tab or frame: it then has `bridge`, `remote` and `events`. */
  attach: ({ hostName, lane }, use) =>
    use(async (where, { name = hostName, onLane = lane, ...options } = {}) => {
      await where.evaluate((args) => start(...args), [name, onLane, options]);
      return where;
    }),

  visit: ({ open, pageUrl, attach }, use) =>
    use(async (page, options) => attach(await open(pageUrl(page)), options)),

  /** A tab with `raw`, a connection made past the SDK. */
  visitRaw: ({ open, pageUrl, hostName }, use) =>
    use(async (page, name = hostName) => {
      const tab = await open(pageUrl(page));
      await tab.evaluate(async (name) => void (globalThis.raw = await connectRaw(name)), name);
      return tab;
    }),

  /** A page connected to a new host with these options. `raw` makes it a raw connection. */
  visitNewHost: ({ open, pageUrl, attach, background, lane }, use) => {
    const name = `host-${Math.random()}`;
    return use(async (options, { raw, page, connect = true } = {}) => {
      await background.evaluate(
        ([name, options]) => void (hosts[name] ?? addHost(name, options)),
        [name, { lane, ...options }],
      );
      const tab = await open(pageUrl(page));
      await tab.content.evaluate((name) => void startContent({ name }), name);
      await tab.evaluate((name) => void (globalThis.hostName = name), name);
      if (raw)
        await tab.evaluate(
          async (onLane) => void (globalThis.raw = await connectRaw(hostName, { onLane })),
          lane,
        );
      else if (connect) await attach(tab, { name });
      return Object.assign(tab, { hostName: name });
    });
  },

  /** Every test ends by closing its tabs, after which no host may hold anything. */
  leakCheck: [
    async ({ driver, background }, use) => {
      await use(undefined);
      const errors = await background.errors();
      await driver.reset();
      await expectNothingHeld(() => background.evaluate(() => countHeld()));
      await background.evaluate(() => {
        for (const host of Object.values(hosts)) {
          host.setPolicy(openPolicy);
          host.expose("life", life);
        }
        Object.assign(state, { decisions: [], onAsk: undefined });
      });
      expect(errors).toEqual([]);
    },
    { auto: true },
  ],
});

export const denied = (key) => ({
  name: "BridgeError",
  code: "DENIED",
  message: `Permission denied to access property "${key}"`,
});

export const DEAD = { name: "BridgeError", code: "DEAD_OBJECT", message: "can't access dead object" };
