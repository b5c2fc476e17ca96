// Chromium ends the tab when one world reads the reason that another gave an AbortSignal, also by way of `fetch`.
// So there no signal is shared: each world has its own, and one follows the other.
import { listen } from "../../../page-sdk/dom.js";
import { classOf } from "../../../page-sdk/wire/kind.js";
import { gecko } from "./platform.js";

const ownSignals = new WeakMap<object, AbortSignal>();
const pageSignals = new WeakMap<object, object>();

export const needsFollower = (target: object): target is AbortSignal =>
  !gecko && /^(Abort|Task)Signal$/.test(classOf(target));

export function pairSignals(own: AbortSignal, ofPage: object): void {
  ownSignals.set(ofPage, own);
  pageSignals.set(own, ofPage);
}

/** What the page is shown for one of this world's event targets. */
export const pageTargetFor = (target: object): object => pageSignals.get(target) ?? target;

/** Runs `task` before the signal's usual listeners, or at once if it was aborted already. */
export function whenAborted(signal: AbortSignal, task: () => void): void {
  if (signal.aborted) return task();
  let isDone = false;
  const check = (): void => {
    if (isDone || !signal.aborted) return;
    isDone = true;
    task();
  };
  // Anyone can fake the event, or stop it. Nobody can keep it from a dependent signal.
  for (const each of [signal, AbortSignal.any([signal])]) listen(each, "abort", check);
}

/** What this world is given for an event target of the page. `reasonOf` takes the follower. */
export function ownTargetFor(target: object, reasonOf: (own: object) => unknown): object {
  if (!needsFollower(target)) return target;
  if (ownSignals.has(target)) return ownSignals.get(target)!;
  const controller = new AbortController();
  const own =
    classOf(target) === "TaskSignal"
      ? TaskSignal.any([controller.signal], { priority: target as TaskSignal })
      : controller.signal;
  pairSignals(own, target);
  whenAborted(target, () => ownSignals.get(target) === own && controller.abort(reasonOf(own)));
  return own;
}
