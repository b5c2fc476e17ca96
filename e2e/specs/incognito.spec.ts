import { expect, test } from "./bridge/support/index.js";
import { allowInIncognito } from "./chrome/support/index.js";

test("incognito and normal pages don't see each other's tabs or storage", async ({
  driver,
  browserName,
  bg,
  visit,
  pageUrl,
  findTab,
  attach,
}) => {
  test.slow();
  await allowInIncognito(driver, browserName, true);
  const normal = await visit();
  const url = pageUrl();
  const listen = async () => {
    globalThis.heard = [];
    const { tabs, windows } = remote.chrome;
    for (const event of [tabs.onCreated, windows.onCreated])
      await event.addListener(({ incognito }) => void heard.push(`created ${incognito}`));
    await tabs.onRemoved.addListener(() => void heard.push("removed"));
    await remote.chrome.storage.local.set({ [location.pathname]: 1 });
    return (await tabs.get(remote.life.who().tabId)).id;
  };
  const normalId = await normal.evaluate(listen);
  const windowId = await bg(async (url) => (await api.windows.create({ url, incognito: true })).id, url);
  const hidden = await attach(await findTab(url));
  const hiddenId = await hidden.evaluate(listen);

  const look = async (otherId) => {
    const { tabs, windows, storage } = remote.chrome;
    const own = await tabs.create({ url: "about:blank", active: false });
    await tabs.remove(own.id);
    const sides = (list) => [...new Set(list.map(({ incognito }) => incognito))];
    const refusals = [
      tabs.get(otherId),
      tabs.remove([otherId]),
      tabs.update(otherId, { url: "about:blank" }),
      tabs.create({ openerTabId: otherId }),
    ];
    return {
      sides: [sides(await tabs.query({})), sides(await windows.getAll({ populate: true })), own.incognito],
      refused: (await Promise.all(refusals.map(failure))).map(
        ({ message }) => message === `No tab with id: ${otherId}.`,
      ),
      crossing: await codeOf(windows.create({ incognito: !own.incognito })),
      stored: Object.keys(await storage.local.get(null)).join() === location.pathname,
    };
  };
  const expected = (side) => ({
    sides: [[side], [side], side],
    refused: Array(4).fill(true),
    crossing: "DENIED",
    stored: true,
  });
  expect(await normal.evaluate(look, hiddenId)).toEqual(expected(false));
  expect(await hidden.evaluate(look, normalId)).toEqual(expected(true));
  await expect.poll(() => hidden.evaluate(() => heard)).toEqual(["created true", "removed"]);
  expect(await normal.evaluate(() => heard)).toEqual(["created false", "removed"]);
  expect(
    await bg(
      async () =>
        Object.keys(await api.storage.local.get(null)).filter((key) => key.startsWith("cowbridge/")).length,
    ),
  ).toBe(1);

  await normal.evaluate(async () => await remote.chrome.storage.local.clear());
  await bg((id) => api.windows.remove(id), windowId);
  await allowInIncognito(driver, browserName, false);
});
