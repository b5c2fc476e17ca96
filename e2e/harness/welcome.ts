import type { Driver } from "./driver.js";

export const WELCOME = "extension/app/welcome/index.html";

/** The installable extension opens a page at install, which would take the focus from a test's own. */
export async function closeWelcome(driver: Driver): Promise<void> {
  await (await driver.findTab(driver.extension.url(WELCOME))).close();
}
