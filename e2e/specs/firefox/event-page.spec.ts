import { expect, test } from "../bridge/support/index.js";

test("Firefox's event page stays awake for a listener, and sleeps without one", async ({
  driver,
  visit,
  stopBackground,
}) => {
  test.setTimeout(150_000);
  const PREFERENCE = "extensions.background.idle.timeout";
  // Just over the host's beat of 20 s.
  const before = await driver.evaluateInBrowser((name) => Services.prefs.getIntPref(name), PREFERENCE);
  const setTimeoutTo = (value) =>
    driver.evaluateInBrowser(([name, value]) => Services.prefs.setIntPref(name, value), [PREFERENCE, value]);
  await setTimeoutTo(23_000);
  await stopBackground();
  const tab = await visit();
  await tab.evaluate(async () => {
    const listener = () => {};
    await remote.life.onTick.addListener(listener);
    setTimeout(() => (events.push("removing"), remote.life.onTick.removeListener(listener)), 50_000);
  });
  try {
    await expect.poll(() => tab.evaluate(() => events.length), { timeout: 120_000 }).toBeGreaterThan(1);
    expect(await tab.evaluate(() => events)).toEqual(["removing", "disconnect OUTCOME_UNKNOWN"]);
  } finally {
    await setTimeoutTo(before);
  }
});
