import { expect, test } from "cowbridge/playwright";
import { preview, type PreviewServer } from "vite";

let server: PreviewServer;
test.beforeAll(async () => void (server = await preview({ preview: { port: 0 } })));
test.afterAll(() => server.close());
test.beforeEach(({ page }) => page.goto(server.resolvedUrls!.local[0]));

test("the page keeps notes in the extension, across a restart of the background", async ({
  page,
  extension,
}) => {
  await expect(page.locator("#tabs li")).toHaveText(["My notes"]);
  await page.getByLabel("New note").fill("milk");
  await page.getByRole("button", { name: "Add" }).click();
  await expect(page.locator("#notes li")).toHaveText(["milk"]);

  await extension.stopWorker();
  await page.getByLabel("New note").fill("eggs");
  await page.getByRole("button", { name: "Add" }).click();
  await expect(page.locator("#notes li")).toHaveText(["milk", "eggs"]);
});

test("only the popup may clear them", async ({ page, chrome, extension }) => {
  await chrome.storage.local.set({ first: "milk" });
  await expect(page.locator("#tabs li")).toHaveCount(1);
  await page.getByRole("button", { name: "Try to clear" }).click();
  await expect(page.getByRole("alert")).toContainText("Permission denied");

  const popup = await extension.openPopup();
  await expect(popup.getByRole("status")).toHaveText("Notes: 1");
  await popup.getByRole("button", { name: "Clear all" }).click();
  await expect(popup.getByRole("status")).toHaveText("Notes: 0");
});
