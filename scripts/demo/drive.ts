// Uses the demo as a person would, and checks each step against the browser's own state.
import { join } from "node:path";
import { expect as baseExpect, type Locator, type Page } from "@playwright/test";
import type { RemoteChrome } from "../browsers/chromium/chrome-types.js";
import type { ExtensionWorker } from "../browsers/chromium/worker.js";
import { SAMPLES } from "./samples.js";

const expect = baseExpect.configure({ timeout: 30_000 });

export interface Drive {
  page: Page;
  /** The real `chrome.*`, past the bridge. */
  chrome: RemoteChrome;
  worker: ExtensionWorker;
  urlOf(name: string): string;
  /** The folder for screenshots. */
  shots: string;
}

export async function drive({ page, chrome, worker, urlOf, shots }: Drive): Promise<void> {
  const region = (name: string): Locator => page.getByRole("region", { name, exact: true });
  const tabs = region("Tabs").locator(".row .title");
  const bookmarks = region("Bookmarks").locator(".row .title");
  const press = (name: string): Promise<void> => page.getByRole("button", { name, exact: true }).click();
  const realTabs = (name: string): Promise<chrome.tabs.Tab[]> => chrome.tabs.query({ url: urlOf(name) });
  const realBookmarks = (name: string): Promise<unknown[]> => chrome.bookmarks.search({ url: urlOf(name) });
  const say = (kind: string, text: string): void => console.log(`${kind.padEnd(8)} ${text}`);
  const titles = async (rows: Locator): Promise<string> => JSON.stringify(await rows.allTextContents());

  const { calendar, mail, wiki, maps, recipes, status, design, trains } = SAMPLES;
  await expect(tabs).toHaveText([calendar, "Tabs and bookmarks", mail, wiki, maps, recipes, mail]);
  say("allowed", `chrome.tabs.query: ${await titles(tabs)}`);
  await expect(bookmarks).toHaveText([wiki, status, design, maps, trains]);
  say("allowed", `chrome.bookmarks.getTree: ${await titles(bookmarks)}`);

  await press(`Bookmark ${recipes}`);
  await expect(bookmarks.getByText(recipes)).toBeVisible();
  expect(await realBookmarks("recipes")).toHaveLength(1);
  say("allowed", `chrome.bookmarks.create: "${recipes}" is bookmarked`);

  await press(`Delete ${design}`);
  await expect.poll(() => realBookmarks("design")).toHaveLength(0);
  await press("Undo");
  await expect(bookmarks.getByText(design)).toBeVisible();
  say("allowed", `chrome.bookmarks.remove: "${design}" was deleted, and Undo brought it back`);

  await press("Close 1 duplicate");
  await expect(tabs.getByText(mail)).toHaveCount(1);
  expect(await realTabs("mail")).toHaveLength(1);
  say("allowed", `chrome.tabs.remove: one "${mail}" is left`);

  await press(`Pin ${wiki}`);
  await expect.poll(() => realTabs("wiki")).toMatchObject([{ pinned: true }]);
  say("allowed", `chrome.tabs.update: "${wiki}" is pinned`);

  await chrome.tabs.create({ url: urlOf("status"), active: false });
  await expect(tabs.getByText(status)).toBeVisible();
  say("event", `chrome.tabs.onCreated: "${status}", opened from outside the page, is listed`);

  await worker.stop();
  await expect(region("Live events").getByText("reconnect", { exact: true })).toBeVisible();
  await chrome.tabs.create({ url: urlOf("trains"), active: false });
  await expect(region("Live events").getByText(urlOf("trains")).first()).toBeVisible();
  await expect(tabs.getByText(trains)).toBeVisible();
  say("event", `the service worker was stopped; the page reconnected, and then saw "${trains}" open`);

  const attempts = await region("Policy").getByRole("listitem").all();
  expect(attempts.length).toBeGreaterThan(0);
  for (const attempt of attempts) {
    await attempt.getByRole("button").click();
    await expect(attempt.locator(".outcome")).toContainText("DENIED");
    const text = (selector: string): Promise<string | null> => attempt.locator(selector).textContent();
    say("refused", `${await text(".call")}`);
    say("", `  the page got: ${await text(".outcome")}`);
    say("", `  why: ${await text(".why")}`);
  }
  await expect(page.getByRole("alert")).toHaveCount(0);

  await page.getByRole("searchbox").fill("TRAIN");
  await expect(tabs).toHaveText([trains]);
  await page.getByRole("searchbox").clear();
  await page.getByRole("heading", { level: 1 }).click();
  for (const colorScheme of ["light", "dark"] as const) {
    const path = join(shots, `${colorScheme}.png`);
    await page.emulateMedia({ colorScheme });
    await page.screenshot({ path, fullPage: true, animations: "disabled" });
    say("saved", path);
  }
}
