// Whether a call may be the work of a click, which some of chrome.* insists on.
import { listenToWindow } from "../client/platform.js";
import { pristine } from "../wire/builtins.js";

const onActivation = pristine("UserActivation");
const activation = globalThis.navigator?.userActivation as UserActivation | undefined;

/** Test tools activate a page with each script that they run, so an activation counts only after real input. */
let hasInput = false;

for (const type of ["keydown", "pointerdown", "pointerup", "click"]) {
  listenToWindow(type, ({ isTrusted }) => {
    if (isTrusted && activation) hasInput = true;
  });
}

/** True for about five seconds after the user's input. */
export function hasGesture(): boolean {
  hasInput &&= onActivation<boolean>(activation, "isActive");
  return hasInput;
}
