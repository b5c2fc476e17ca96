// The contract suite's fixtures. Each spec runs over the relay in both browsers, over the lane, and in the other ways.
import { test as base, expect } from "../../../harness/index.js";
import { expectNothingHeld } from "../../../harness/leaks.js";
import { isSelf, openCaller, openHostRealm } from "./ways.js";

export { expect };

export const ALL = ["get", "set", "call", "enumerate"];
export const A = "http://a.localhost:*";
export const B = "http://b.localhost:*";

const isElsewhere = (way) => way === "document" || way === "tab";

export const test = base.extend({
  extensionName: ["bridge", { option: true, scope: "worker" }],
  hostName: ({ lane, way }, use) => use(isElsewhere(way) ? "elsewhere" : lane ? "lane" : "relay"),

  /** The tab that has the hosts, in a way where the background has not. Tests share it, as they do a background. */
  hostRealm: [
    async ({ way, sharedDriver, server }, use) =>
      use(isElsewhere(way) ? await openHostRealm(way, { ...sharedDriver, server }) : undefined),
    { scope: "worker" },
  ],

  /** Where the hosts are. */
  background: ({ background, hostRealm }, use) => use(hostRealm ?? background),

  /** The origin that a caller on this host is judged as. */
  originOf: ({ way, server }, use) => use((host) => (isSelf(way) && !host ? "self" : server.origin(host))),

  /** What only a stack from the host's side has. A part of the extension has the extension's address itself. */
  hostFrames: ({ way }, use) =>
    use(way === "page" || way === "external" ? /-extension:/ : /background\.js|callAs|Dispatcher|inTurn/),

  /** Opens the caller's side. Beside "self", another host's page takes the relay. */
  openCalling: ({ way, open, pageUrl, extension, server, background, hostName, browserName }, use) =>
    use(async (page = {}, name = hostName) => {
      const isRelayed = way === "page" || (isSelf(way) && page.host);
      const partUrl = () => {
        const script =
          way === "external"
            ? `<script src="${server.script("e2e/specs/bridge/support/part.ts")}"></script>`
            : "";
        return server.page({ ...page, html: script + (page.html ?? "") });
      };
      const tab = await (isRelayed
        ? open(pageUrl(page))
        : openCaller(way, partUrl(), { open, extension, target: background.target, browserName }));
      if (isRelayed && (way !== "page" || name !== hostName))
        await tab.content.evaluate((name) => void startContent({ name }), name);
      return tab;
    }),

  /** Evaluates in the background, where `host` is the host under test. */
  bg: ({ background, hostName }, use) =>
    use(async (fn, arg) => {
      await background.evaluate((name) => void (globalThis.host = hosts[name]), hostName);
      return background.evaluate(fn, arg);
    }),

  /** Sets the policy. A rule with no origins is for the way's caller, on a.localhost. */
  rules: ({ bg, way }, use) =>
    use((rules, rest) =>
      bg((policy) => host.setPolicy(policy), {
        version: 1,
        rules: rules.map((rule) => ({
          ...(!rule.origins && {
            origins: [isSelf(way) ? "self" : A],
            ...(way === "content" && { from: "content" }),
          }),
          ...rule,
        })),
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

  visit: ({ openCalling, attach }, use) =>
    use(async (page, options) => attach(await openCalling(page), options)),

  /** A tab with `raw`, a connection made past the SDK. */
  visitRaw: ({ openCalling, hostName }, use) =>
    use(async (page, name = hostName) => {
      const tab = await openCalling(page);
      await tab.evaluate(async (name) => void (globalThis.raw = await connectRaw(name)), name);
      return tab;
    }),

  /** A page connected to a new host with these options. `raw` makes it a raw connection. */
  visitNewHost: ({ openCalling, attach, background, lane }, use) => {
    const name = `host-${Math.random()}`;
    return use(async (options, { raw, page, connect = true } = {}) => {
      await background.evaluate(
        ([name, options]) => void (hosts[name] ?? addHost(name, options)),
        [name, { lane, ...options }],
      );
      const tab = await openCalling(page, name);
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
