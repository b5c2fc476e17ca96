// With incognito allowed, a page's calls are guarded by the places that the table names.
import { allowInIncognito, expect, spelling, test } from "./support/index.js";

test("a normal page knows nothing of the incognito side, and its data is not taken for ids", async ({
  driver,
  browserName,
  bg,
  rules,
  visit,
  findTab,
  server,
  other,
}) => {
  test.slow();
  await allowInIncognito(driver, browserName, true);
  await rules([
    ...spelling("tabs", "tabs.sendMessage", "downloads", "cookies"),
    { path: "life.who", allow: ["call"] },
  ]);
  const tab = await visit();
  const data = { tabId: 987654, windowId: 987654, incognito: true };
  const asInWorker = await tab.evaluate(async (data) => {
    const { tabs, downloads } = remote.chrome;
    globalThis.heard = [];
    await downloads.onCreated.addListener(({ id }) => void heard.push(id));
    await downloads.onChanged.addListener(({ id }) => void heard.push(id));
    await downloads.onErased.addListener((id) => void heard.push(`erased ${id}`));
    const zooms = [];
    for (const factor of [1.5, 2, 1]) zooms.push(await tabs.setZoom(factor).then(() => tabs.getZoom()));
    return [
      zooms.map((zoom) => zoom.toFixed(1)),
      await tabs.sendMessage((await remote.life.who()).tabId, data),
    ];
  }, data);
  expect(asInWorker).toEqual([["1.5", "2.0", "1.0"], data]);

  const file = `${other.origin}/hidden.bin`;
  const url = server.page({ html: `<a href="${file}">Save</a>` });
  const windowId = await bg(async (url) => (await api.windows.create({ url, incognito: true })).id, url);
  if (browserName === "firefox") await bg((url) => api.downloads.download({ url, incognito: true }), file);
  else await (await findTab(url)).click("a");
  // Headless Chromium cancels an incognito download, for want of a dialog. That still fires each event.
  const find = async (url) =>
    (await api.downloads.search({ url })).filter(({ state }) => state !== "in_progress");
  await expect.poll(() => bg(find, file)).toMatchObject([{ incognito: true }]);
  const [{ id }] = await bg(find, file);

  const seen = await tab.evaluate(
    async ([id, url, storeId]) => {
      const { downloads, cookies } = remote.chrome;
      const message = async (call) => (await failure(call)).message.replace(/\d+/, "N");
      return {
        found: [await downloads.search({ url }), await downloads.erase({ url })],
        asMissing:
          (await message(downloads.removeFile(id))) === (await message(downloads.removeFile(987654))),
        cookies: await message(cookies.getAll({ storeId })),
        stores: (await cookies.getAllCookieStores()).length,
      };
    },
    [id, file, browserName === "firefox" ? "firefox-private" : "1"],
  );
  expect(seen).toEqual({
    found: [[], []],
    asMissing: true,
    cookies: expect.stringContaining("Invalid cookie store"),
    stores: 1,
  });
  expect(await bg((id) => api.downloads.erase({ id }), id)).toEqual([id]);

  // Its own download comes after, so any event of the other would be here by then.
  const own = await tab.evaluate(
    async (url) => await remote.chrome.downloads.download({ url }),
    `${other.origin}/own.bin`,
  );
  await expect.poll(() => bg(find, `${other.origin}/own.bin`)).toHaveLength(1);
  await tab.evaluate(async (id) => await remote.chrome.downloads.erase({ id }), own);
  await expect.poll(() => tab.evaluate(() => [...new Set(heard)])).toEqual([own, `erased ${own}`]);

  await bg((id) => api.windows.remove(id), windowId);
  await allowInIncognito(driver, browserName, false);
});
