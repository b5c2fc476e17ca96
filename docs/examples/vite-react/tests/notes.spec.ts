import { expect, test } from "cowbridge/playwright";
import { preview } from "vite";

test("keeps notes in the extension, and follows changes across a restart", async ({
  page,
  chrome,
  extension,
}) => {
  const server = await preview({ preview: { port: 0 } });
  await page.goto(server.resolvedUrls!.local[0]);
  const notes = page.locator("li span");

  await page.getByLabel("New note").fill("milk");
  await page.getByRole("button", { name: "Add" }).click();
  await expect(notes).toHaveText(["milk"]);
  expect(Object.values(await chrome.storage.local.get(null))).toEqual(["milk"]);

  await extension.stopWorker();
  await chrome.storage.local.set({ later: "eggs" });
  await expect(notes).toHaveText(["milk", "eggs"]);

  await page.getByRole("button", { name: "Remove" }).first().click();
  await expect(notes).toHaveText(["eggs"]);
  await server.close();
});
