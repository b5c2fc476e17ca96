// Only a script that has replaced its `window` expects to share handlers and attributes with the page.
import type { XrayView } from "../contract.js";

let sharedIn: XrayView | undefined;

export function startSharing(view: XrayView): void {
  sharedIn = view;
}

/** That script's view, while there is an agent to serve it. */
export const sharingView = (): XrayView | undefined =>
  sharedIn && !sharedIn.nuked && sharedIn.owner.agent?.closed === false ? sharedIn : undefined;
