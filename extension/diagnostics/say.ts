// Tells an extension's author of a mistake: in the extension's own console, once, and only if it is unpacked.
// No page can read that console, not even a content script's page.

/** A script that cannot find out by itself, such as a content script in Firefox, asks the background on a port of this name. */
export const UNPACKED_PORT = "cowbridge-unpacked";

/** A page can make any number of different mistakes. */
const MOST_SAID = 200;

let said: Set<string> | undefined;
let unpacked: Promise<boolean> | undefined;

/** Chromium's stores add this key. An offscreen document cannot read the manifest. */
const isFromStore = (): boolean => "update_url" in (chrome.runtime.getManifest?.() ?? {});

function findOut(answer: (isUnpacked: boolean) => void): void {
  if (isFromStore()) return answer(false);
  if (chrome.management)
    return chrome.management.getSelf((self) => answer(self?.installType === "development"));
  if ("getManifest" in chrome.runtime && !chrome.runtime.getURL("").startsWith("moz-")) return answer(true);
  const port = chrome.runtime.connect({ name: UNPACKED_PORT });
  port.onMessage.addListener((isUnpacked: unknown) => {
    answer(isUnpacked === true);
    port.disconnect();
  });
  port.onDisconnect.addListener(() => {
    // Reading it marks it as checked.
    void chrome.runtime.lastError;
    // With no host to ask, a word too many is better than silence about the missing host.
    answer(true);
  });
}

/** False too in a script that outlived its extension. */
export const isUnpacked = (): Promise<boolean> => (unpacked ??= new Promise(findOut).catch(() => false));

/** Whether to look for mistakes. This never wakes the background: that waits until there is something to say. */
export async function mayBeUnpacked(): Promise<boolean> {
  if (!chrome.runtime?.id) return false;
  return unpacked ?? (chrome.management ? isUnpacked() : !isFromStore());
}

/** Text from a page must be quoted already. */
export function say(text: string): void {
  said ??= new Set();
  if (said.has(text) || said.size >= MOST_SAID) return;
  said.add(text);
  const end = said.size === MOST_SAID ? " No more will be said until this script starts again." : "";
  void isUnpacked().then((is) => is && console.warn(`cowbridge: ${text}${end}`));
}

/** For an extension whose users, and not its author, load it unpacked. */
export function keepQuiet(): void {
  unpacked = Promise.resolve(false);
}
