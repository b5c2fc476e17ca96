// The reasons of signals, which cross as any other value does. local/signals.ts says why they must.
import type { PageValue } from "../../local/page-value.js";
import { PLAIN } from "../../local/passage.js";
import { pageTargetFor, pairSignals, whenAborted } from "../../local/signals.js";
import type { XrayView } from "../contract.js";
import { attempt } from "./attempt.js";
import { constructInPage, runOriginal } from "./originals.js";

/** Undefined if the page can no longer be asked, and then the browser makes up its usual one. */
export const reasonOf = (view: XrayView, signal: PageValue): unknown =>
  attempt(() => view.wrap(runOriginal(signal, { className: "AbortSignal", key: "reason", part: "get" })));

/** Has the page make a signal that follows the content script's. */
export function lendSignal(view: XrayView, own: AbortSignal): void {
  if (pageTargetFor(own) !== own) return;
  const { agent } = view;
  const className = "AbortController";
  const controller = constructInPage(agent, className, [], PLAIN);
  const { address } = runOriginal(controller, { className, key: "signal", part: "get" }) as PageValue;
  pairSignals(own, pageTargetFor(address as object));
  const abort = (...reason: unknown[]): true | undefined =>
    attempt(
      () => (
        runOriginal(controller, { className, key: "abort", part: "value" }, reason, view.exportsTo(agent)),
        true
      ),
    );
  // A reason that cannot cross must not keep the page's work going.
  whenAborted(own, () => abort(own.reason) ?? abort());
}
