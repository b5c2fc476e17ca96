import { subtle } from "node:crypto";
import type { Page } from "@playwright/test";
import { expect, test } from "cowbridge/playwright";
import { build, preview } from "vite";

const serve = () => preview({ root: "site", preview: { port: 0 } });

/** Clicks a button of the site, and then one of the prompt. Gives the prompt's text. */
async function answer(page: Page, action: string, choice: string): Promise<string> {
  const opening = page.context().waitForEvent("page");
  await page.getByRole("button", { name: action, exact: true }).click();
  const prompt = await opening;
  await expect(prompt.locator("#wish")).not.toBeEmpty();
  const text = await prompt.locator("body").innerText();
  const closed = prompt.waitForEvent("close");
  // The window may be gone before Playwright has seen its click through.
  await prompt
    .getByRole("button", { name: choice })
    .click()
    .catch(() => {});
  await closed;
  return text;
}

async function verify(account: string, signature: string, text: string): Promise<boolean> {
  const curve = { name: "ECDSA", namedCurve: "P-256", hash: "SHA-256" };
  const key = await subtle.importKey("raw", Buffer.from(account, "hex"), curve, false, ["verify"]);
  return subtle.verify(curve, key, Buffer.from(signature, "hex"), Buffer.from(text));
}

test("connects and signs with consent, and tells only that site", async ({ page, context, extension }) => {
  await build({ root: "site" });
  const servers = [await serve(), await serve()];
  const [site, otherSite] = servers.map((server) => new URL(server.resolvedUrls!.local[0]!)) as [URL, URL];
  const [sibling, stranger] = [await context.newPage(), await context.newPage()];
  for (const [tab, url] of [
    [page, site],
    [sibling, site],
    [stranger, otherSite],
  ] as const) {
    await tab.goto(url.href);
    await expect(tab.locator("#account")).toHaveText("not connected");
  }
  const result = page.getByRole("status");

  await page.getByRole("button", { name: "Sign" }).click();
  await expect(result).toHaveText("4100: Connect first");
  await answer(page, "Connect", "Refuse");
  await expect(result).toContainText("DENIED");

  expect(await answer(page, "Connect", "Approve")).toContain(site.origin);
  await expect(sibling.locator("#account")).toHaveText(/^[0-9a-f]{130}$/);
  const account = await sibling.locator("#account").innerText();

  await extension.stopWorker();
  await answer(page, "Sign", "Refuse");
  await expect(result).toHaveText("4001: The user refused");
  const text = `Sign in to ${site.host}`;
  expect(await answer(page, "Sign", "Approve")).toContain(text);
  await expect(result).toHaveText(/^[0-9a-f]{128}$/);
  expect(await verify(account, await result.innerText(), text)).toBe(true);
  await expect(stranger.locator("#account")).toHaveText("not connected");

  await page.getByRole("button", { name: "Disconnect" }).click();
  await expect(sibling.locator("#account")).toHaveText("not connected");

  await answer(page, "Connect", "Approve");
  const popup = await context.newPage();
  await popup.goto(`chrome-extension://${extension.id}/popup.html`);
  await expect(popup.getByRole("listitem")).toHaveText([`${site.origin}Disconnect`]);
  const markedTabs = () =>
    popup.evaluate(async () => {
      const badges = (await chrome.tabs.query({})).map(({ id }) => chrome.action.getBadgeText({ tabId: id }));
      return (await Promise.all(badges)).filter(Boolean).length;
    });
  await expect.poll(markedTabs).toBe(2);
  await popup.getByRole("button", { name: "Disconnect" }).click();
  await expect(sibling.locator("#account")).toHaveText("not connected");
  await expect.poll(markedTabs).toBe(0);
  for (const server of servers) await server.close();
});
