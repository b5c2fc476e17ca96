import { appears, CREATE, expect, QUERY, test } from "./app.js";

/** Tabs to a control and presses it. */
async function press(tab, selector) {
  await tab.bringToFront();
  await appears(tab, `${selector}:not([aria-disabled=true])`);
  const hasFocus = () => tab.evaluate((css) => document.activeElement.matches(css), selector);
  for (let presses = 0; !(await hasFocus()); presses++) {
    expect(presses, `Tab never reaches ${selector}`).toBeLessThan(10);
    await tab.press("Tab");
  }
  await tab.press("Enter");
}

test("the keyboard alone switches a site on, answers its prompts and revokes", async ({ app }) => {
  const site = await app.site();
  const popup = await app.popup();
  await press(popup, ".switch");
  expect(await site.connect()).toBe("connected");

  const refused = await site.start("request", [CREATE]);
  await (await app.prompt()).press("Escape");
  expect(await refused()).toBe(false);

  const given = await site.start("request", [QUERY]);
  await press(await app.prompt(), "#always");
  expect(await given()).toBe(true);
  await press(popup, ".revoke");
  await expect.poll(() => site.call("chrome.tabs.query", {})).toBe("DENIED");
});
