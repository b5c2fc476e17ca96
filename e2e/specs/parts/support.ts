import { test as base } from "../bridge/support/index.js";

export { A, ALL, expect } from "../bridge/support/index.js";

export const test = base.extend({
  extensionName: ["parts", { option: true, scope: "worker" }],
  isolateSites: [true, { option: true, scope: "worker" }],

  /** A page of the extension, in a tab. */
  openPart: ({ open, extension }, use) => use(() => open(extension.url("part.html"))),

  /** A site's tab, with its `id`. Its content script exposes `doc` as "tab", under these rules. */
  openServing: ({ open, server, background }, use) =>
    use(async (rules = [{ origins: ["self"], path: "doc.*", allow: ["call"] }], page = {}) => {
      const url = server.page(page);
      const tab = await open(url);
      const id = await background.evaluate(
        async (url) => (await api.tabs.query({})).find((one) => one.url === url).id,
        url,
      );
      if (rules) await serve(tab, rules);
      return { ...tab, id };
    }),
});

export const serve = (where, rules = [{ origins: ["self"], path: "doc.*", allow: ["call"] }]) =>
  where.content.evaluate((rules) => {
    prepareHosts();
    globalThis.ran = [];
    globalThis.content = startContent({ name: "tab", policy: { version: 1, rules } });
    const members = {
      address: () => (ran.push("address"), location.href),
      hang: () => (ran.push("hang"), new Promise(() => {})),
      who: withCaller(({ origin }) => origin),
    };
    content.expose("doc", opened(members));
  }, rules);
