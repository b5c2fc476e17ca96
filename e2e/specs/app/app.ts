// What the specs of the installable extension share: its pages, used as a person uses them.
import { callControls } from "../../../scripts/browsers/controls.js";
import { expect, test as base } from "../../harness/index.js";
import { expectNothingHeld } from "../../harness/leaks.js";
import { countListeners } from "../../harness/listeners.js";

export { expect };

export const QUERY = { path: "chrome.tabs.query", actions: ["call"] };
export const CREATE = { path: "chrome.tabs.create", actions: ["call"] };

export const text = (tab, selector = "body") =>
  tab.evaluate((css) => document.querySelector(css)?.innerText ?? "", selector);
export const count = (tab, selector) =>
  tab.evaluate((css) => document.querySelectorAll(css).length, selector);
export const shows = (tab, wanted, selector?) =>
  expect.poll(() => text(tab, selector), { timeout: 15_000 }).toContain(wanted);
export const appears = (tab, selector, times = 1) =>
  expect.poll(() => count(tab, selector), { timeout: 15_000 }).toBe(times);

export async function fill(tab, selector, value) {
  await appears(tab, selector);
  await tab.evaluate(
    ([css, typed]) => {
      const field = document.querySelector(css);
      field.value = typed;
      for (const type of ["input", "change"]) field.dispatchEvent(new Event(type, { bubbles: true }));
    },
    [selector, value],
  );
}

/** A web page with a bridge. An operation gives its result, or the code of its error. */
function siteOf(tab, origin) {
  const start = (path, args) =>
    tab.evaluate(
      ([keys, given]) => {
        const method = keys.reduce((at, key) => at[key], bridge);
        return (
          (globalThis.started ??= []).push(method(...given).catch((error) => error.code ?? error.message)) - 1
        );
      },
      [path.replace(/^chrome/, "remote.chrome").split("."), args],
    );
  const result = (index) => tab.evaluate((at) => started[at], index);
  return {
    tab,
    origin,
    connect: (timeout = 15_000) =>
      tab.evaluate(
        (ms) =>
          cowbridge.connect({ timeout: ms }).then(
            (made) => ((globalThis.bridge = made), "connected"),
            (error) => error.code,
          ),
        timeout,
      ),
    /** Resolves once the operation is under way, to a function that gives its outcome. */
    start: (path, ...args) => start(path, args).then((index) => () => result(index)),
    call: (path, ...args) => start(path, args).then(result),
  };
}

export function appOf({ open, findTab, server, extension, background }) {
  const page = (name, hash = "") => open(extension.url(`extension/app/${name}/index.html${hash}`));
  const app = {
    popup: () => page("popup"),
    welcome: () => page("welcome"),
    options: (section = "sites") => page("options", `#${section}`),
    origin: (host = "a.localhost") => server.origin(host),
    site: async (host = "a.localhost") => siteOf(await open(server.page({ host })), server.origin(host)),
    async connected(host?) {
      const site = await app.site(host);
      expect(await site.connect()).toBe("connected");
      return site;
    },
    /** A connected site that the user has switched on in the popup. */
    async switchedOn(host?) {
      const site = await app.site(host);
      const popup = await app.popup();
      await shows(popup, new URL(site.origin).host);
      await popup.click(".switch");
      await shows(popup, "On.", "#state");
      await popup.close();
      expect(await site.connect()).toBe("connected");
      return site;
    },
    /** Saves these rules in the policy editor. Without `origins`, a rule is for the default site. */
    async setRules(...rules) {
      const options = await app.options("policy");
      await app.saveRules(options, rules);
      await options.close();
    },
    async saveRules(options, rules) {
      const policy = { version: 1, rules: rules.map((rule) => ({ origins: [app.origin()], ...rule })) };
      await fill(options, "#policy-text", JSON.stringify(policy, null, 2));
      await shows(options, "Not saved", "#saved");
      // Not with the mouse: the list of problems arrives a moment later, and moves the button.
      await options.evaluate(() => document.querySelector("#save").click());
      await shows(options, "Saved", "#saved");
    },
    promptWindows: () =>
      background.evaluate(async () =>
        (await chrome.windows.getAll({ windowTypes: ["popup"] }))
          .filter(({ type }) => type === "popup")
          .map(({ id }) => id),
      ),
    /** The icon's text and title on the tab of a site. */
    badge: ({ origin }) =>
      background.evaluate(async (prefix) => {
        const { id: tabId } = (await chrome.tabs.query({})).find(({ url }) => url?.startsWith(prefix));
        return [await chrome.action.getBadgeText({ tabId }), await chrome.action.getTitle({ tabId })];
      }, origin),
    async prompt() {
      const prompt = await findTab(extension.url("extension/app/consent/"));
      await appears(prompt, "#always");
      return prompt;
    },
    /** Clicks a button of the prompt, or closes it, and waits until it has gone. */
    async answer(choice) {
      const prompt = await app.prompt();
      const [id] = await app.promptWindows();
      if (choice === "close") await background.evaluate((windowId) => chrome.windows.remove(windowId), id);
      else {
        await appears(prompt, `#${choice}:not([aria-disabled=true])`);
        await prompt.click(`#${choice}`);
      }
      await expect.poll(app.promptWindows).not.toContain(id);
    },
    async grant(site, rights, choice = "always") {
      const outcome = await site.start("request", rights);
      await app.answer(choice);
      expect(await outcome()).toBe(choice === "always" || choice === "visit");
    },
    /** Reads the stored settings, or with a value, overwrites them. */
    stored: (value?, key = "settings") =>
      background.evaluate(
        async ([record, name]) => {
          const done = (request) =>
            new Promise((resolve, reject) =>
              Object.assign(request, { onsuccess: () => resolve(request.result), onerror: reject }),
            );
          const opening = indexedDB.open("cowbridge");
          opening.onupgradeneeded = () => opening.result.createObjectStore("records");
          const database = await done(opening);
          const transaction = database.transaction("records", "readwrite");
          const store = transaction.objectStore("records");
          if (record !== undefined) store.put(record, name);
          const found = await done(name === null ? store.getAll() : store.get(name));
          await new Promise((resolve) => (transaction.oncomplete = resolve));
          database.close();
          return found;
        },
        [value, key],
      ),
  };
  return app;
}

/** Calls the background over the pages' port, from wherever `realm` is. */
export const control = (realm, name, ...args) => realm.evaluate(callControls, [name, ...args]);

/** Closes every tab, after which the host may hold nothing. Gives the page that it asked from. */
export async function checkForLeaks(driver) {
  await driver.reset();
  const page = await appOf(driver).popup();
  await expectNothingHeld(async () => ({
    ...(await control(page, "stats")),
    // A background that started again has lost the count, and the listeners with it.
    listeners: await driver.background.evaluate(() => globalThis.realListeners?.size ?? 0),
  }));
  return page;
}

export const test = base.extend({
  /** The extension, which is left with no site, rule or decision for the next test. */
  app: async ({ driver, server }, use) => {
    const app = appOf({ ...driver, server });
    await driver.background.evaluate(countListeners);
    await use(app);
    const errors = await driver.background.errors();
    const page = await checkForLeaks(driver);
    const { sites, imposed } = await control(page, "overview");
    // The rules go first, since a site that they name keeps its blocks.
    if (!imposed?.locked) await control(page, "savePolicy", '{ "version": 1, "rules": [] }');
    for (const origin of new Set([app.origin(), ...sites.map((site) => site.origin)]))
      for (const name of ["forget", "unmute"]) await control(page, name, origin);
    await control(page, "clearLog");
    expect(errors).toEqual([]);
  },
});
