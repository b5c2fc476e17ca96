// What the background does to tabs: reach those that were open first, wake waiting pages, and follow visits.
import browser from "webextension-polyfill";
import { noop } from "../../../page-sdk/wire/builtins.js";
import type { Visit } from "../../background/grants/settings.js";
import type { Caller } from "../../gate/parts/caller.js";
import type { CompiledPolicy } from "../../policy/types.js";
import { type Announcement, VISIT_PORT } from "../messages.js";

export async function webTabs(): Promise<{ id: number; origin: string }[]> {
  return (await browser.tabs.query({})).flatMap(({ id, url }) =>
    id !== undefined && url && /^https?:/.test(url) ? [{ id, origin: new URL(url).origin }] : [],
  );
}

/** Chromium leaves open tabs without a content script after an install, an update or a re-enabling. */
export async function reachOpenTabs(): Promise<void> {
  if (!("ServiceWorkerGlobalScope" in globalThis) || !browser.scripting || !browser.storage) return;
  // Each of those empties session storage.
  if ((await browser.storage.session.get("reached")).reached) return;
  const files = browser.runtime.getManifest().content_scripts?.[0]?.js;
  for (const { id } of await webTabs()) {
    // An error page or a discarded tab refuses.
    browser.scripting.executeScript({ target: { tabId: id, allFrames: true }, files }).catch(noop);
  }
  await browser.storage.session.set({ reached: true });
}

/** Tells the open sites that a change has named, and no others. */
export async function announce(before: CompiledPolicy, after: CompiledPolicy): Promise<void> {
  for (const { id, origin } of await webTabs()) {
    const site = { origin, framed: false };
    if (before.names(site) || !after.names(site)) continue;
    browser.tabs.sendMessage(id, { named: origin } satisfies Announcement).catch(noop);
  }
}

/** How long a content script has to answer. A frozen tab never does. */
const ANSWER_MS = 3000;

/** Resolves to the visit that is under way in a frame, if any, and calls `ended` when it is over. */
export function followVisit(
  { tabId, frameId = 0 }: Pick<Caller, "tabId" | "frameId">,
  ended: (visit: Visit) => void,
): Promise<Visit | undefined> {
  if (tabId === undefined) return Promise.resolve(undefined);
  return new Promise((resolve) => {
    let visit: Visit | undefined;
    const port = browser.tabs.connect(tabId, { name: VISIT_PORT, frameId });
    setTimeout(() => resolve(undefined), ANSWER_MS);
    port.onMessage.addListener((token) =>
      resolve((visit ??= { tabId, frameId, token: String(token).slice(0, 64) })),
    );
    port.onDisconnect.addListener(() => {
      // Reading it marks it as checked.
      void browser.runtime.lastError;
      resolve(undefined);
      if (visit) ended(visit);
    });
  });
}
