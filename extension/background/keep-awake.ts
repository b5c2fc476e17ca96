import { noop } from "../../page-sdk/wire/builtins.js";
import { browser } from "../chrome/browser.js";

/** Browsers stop a background after 30 s without an extension event or API call. */
const BEAT_MS = 20_000;

/**
 * Returns a function to call on any activity. The background then stays up while `isBusy`, or while
 * activity goes on: a lane's traffic does not reset the browser's idle timer by itself.
 */
export function keepAwake(isBusy: () => boolean): () => void {
  let beating = false;
  let active = false;

  const beat = (): void => {
    beating = active || isBusy();
    active = false;
    if (!beating) return;
    browser.runtime.getPlatformInfo().catch(noop);
    setTimeout(beat, BEAT_MS);
  };

  return () => {
    active = true;
    if (!beating) beat();
  };
}
