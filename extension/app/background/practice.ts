// The welcome page plays a site, so that a newcomer can try the real switch, prompt and gate with no network.
import browser, { type Runtime } from "webextension-polyfill";
import type { Visit } from "../../background/grants/settings.js";
import { loadRecord, saveRecord } from "../../background/grants/store.js";
import type { Peer } from "../../connection/connection.js";
import type { Caller } from "../../gate/parts/caller.js";
import { PAGES, PRACTICE_SITE, practiceLock } from "../messages.js";
import { isOwnPage } from "./control-port.js";

/** The welcome page's relay speaks for the practice site, and nothing else does. */
export function withPractice(
  peer: Peer | undefined,
  sender: Runtime.MessageSender | undefined,
): Peer | undefined {
  if (peer) return peer.origin === PRACTICE_SITE ? undefined : peer;
  if (!isOwnPage(sender, [PAGES.welcome])) return undefined;
  return {
    origin: PRACTICE_SITE,
    framed: false,
    tabId: sender?.tab?.id,
    frameId: 0,
    documentId: undefined,
    incognito: false,
  };
}

/**
 * As `followVisit`, by a lock that the page holds. A page of the extension that listened for ports would be
 * given every site's too, and those sites would then not hear of the background's end.
 */
export async function followPractice(
  { tabId }: Pick<Caller, "tabId">,
  ended: (visit: Visit) => void,
): Promise<Visit | undefined> {
  if (tabId === undefined) return undefined;
  const { held = [] } = await navigator.locks.query();
  const token = held.find(({ name }) => name?.startsWith(practiceLock(tabId, "")))?.name;
  if (token === undefined) return undefined;
  const visit = { tabId, frameId: 0, token };
  void navigator.locks.request(token, () => ended(visit));
  return visit;
}

/** Opens the welcome page, once, for a person who installed the extension and will decide what it may do. */
export async function welcome({ reason }: Runtime.OnInstalledDetailsType): Promise<void> {
  // A fixed build has no optional permissions: whoever made it has decided already.
  if (reason !== "install" || !browser.runtime.getManifest().optional_permissions?.length) return;
  if ((await browser.management.getSelf()).installType === "admin") return;
  // Chromium installs an extension from its command line anew at each start.
  if (await loadRecord("welcomed")) return;
  await saveRecord("welcomed", { version: 1 });
  await browser.tabs.create({ url: browser.runtime.getURL(PAGES.welcome) });
}
