// A prompt for several rights.
import { appears, count, CREATE, expect, QUERY, shows, test } from "./app.js";

const LIST = expect.any(Array);
const HISTORY = { path: "chrome.history.search", actions: ["call"] };
const grants = async (app) => (await app.stored()).grants.map(({ effect, path }) => `${effect} ${path}`);

/** Riskiest first, so the first box is that of the riskiest right. */
async function untick(app, row) {
  const prompt = await app.prompt();
  await prompt.click(`li:nth-child(${row}) input`);
  return prompt;
}

test("only what is ticked is allowed, and the browser is asked for nothing else", async ({
  app,
  background,
}) => {
  const site = await app.switchedOn();
  const outcome = await site.start("request", [QUERY, HISTORY]);
  await shows(await app.prompt(), "history", "#permission");
  const prompt = await untick(app, 1);
  await shows(prompt, "1 of 2", "footer");
  expect(await count(prompt, "#permission")).toBe(0);
  await app.answer("always");

  expect(await outcome()).toBe(false);
  expect(await grants(app)).toEqual(["allow chrome.tabs.query"]);
  expect(await site.call("request", [QUERY])).toBe(true);
  expect(await site.call("chrome.tabs.query", {})).toEqual(LIST);
  expect(await background.evaluate(() => chrome.permissions.contains({ permissions: ["history"] }))).toBe(
    false,
  );
});

test("of the calls that share a prompt, those that are ticked run", async ({ app }) => {
  await app.setRules({ path: "chrome.tabs.*", ask: ["call"] });
  const site = await app.connected();
  await site.tab.evaluate(() => {
    const { tabs } = bridge.remote.chrome;
    globalThis.both = Promise.all([tabs.query({}), tabs.remove(123456).catch((error) => error.code)]);
  });
  await shows(await app.prompt(), "Close your tabs", "li");
  await untick(app, 1);
  await app.answer("visit");
  expect(await site.tab.evaluate(() => both)).toEqual([LIST, "DENIED"]);
  expect(await grants(app)).toEqual(["answer chrome.tabs.query"]);
});

test("Block is for what is ticked, and with nothing ticked only Not now works", async ({ app }) => {
  const site = await app.switchedOn();
  const outcome = await site.start("request", [QUERY, CREATE]);
  await appears(await app.prompt(), "#always[aria-disabled=false]");
  await untick(app, 1);
  const prompt = await untick(app, 2);
  await appears(prompt, "footer [aria-disabled=true]", 3);
  await prompt.mouseDown("#always");
  await prompt.mouseUp();
  await prompt.click("li:nth-child(2) input");
  await app.answer("block");
  expect(await outcome()).toBe(false);
  expect(await grants(app)).toEqual(["block chrome.tabs.create"]);
});

test("Not now works before the other buttons do, stores no answer, and lets the site ask again", async ({
  app,
}) => {
  const site = await app.switchedOn();
  const outcome = await site.start("request", [QUERY]);
  const prompt = await app.prompt();
  expect(await count(prompt, "input")).toBe(0);
  // The wait starts again, and never ends.
  await prompt.evaluate(() => {
    globalThis.setTimeout = () => {};
    dispatchEvent(new Event("focus"));
  });
  await appears(prompt, "#always[aria-disabled=true]");
  await app.answer("not-now");
  expect(await outcome()).toBe(false);
  expect(await grants(app)).toEqual([]);
  await app.grant(site, [QUERY]);
});
