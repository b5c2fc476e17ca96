// The reasons of signals, which cross as any other value does. local/signals.ts says why they must.
import { isObject } from "../../../../page-sdk/wire/builtins.js";
import { kindOf } from "../../../../page-sdk/wire/kind.js";
import type { PageValue } from "../../local/page-value.js";
import { PLAIN } from "../../local/passage.js";
import { pageTargetFor, pairSignals, whenAborted } from "../../local/signals.js";
import { wrapperOf, type XrayView } from "../contract.js";
import { attempt } from "./attempt.js";
import { constructInPage, runOriginal } from "./originals.js";

/** Undefined if the page can no longer be asked, and then the browser makes up its usual one. */
export const reasonOf = (view: XrayView, signal: PageValue): unknown =>
  attempt(() => view.wrap(runOriginal(signal, { className: "AbortSignal", key: "reason", part: "get" })));

/** The script gave the page a signal, and not its reason. With no map, a list could be read and a function called. */
function shownReason(reason: unknown): unknown {
  if (!isObject(reason) || wrapperOf(reason) || reason instanceof Error) return reason;
  return /^(Plain|Instance)$/.test(kindOf(reason)) ? reason : {};
}

/** Has the page make a signal that follows the content script's. */
export function lendSignal(view: XrayView, own: AbortSignal): void {
  if (pageTargetFor(own) !== own) return;
  const { agent } = view;
  const className = "AbortController";
  const controller = constructInPage(agent, className, [], PLAIN);
  const { address } = runOriginal(controller, { className, key: "signal", part: "get" }) as PageValue;
  pairSignals(own, pageTargetFor(address as object));
  const member = { className, key: "abort", part: "value" } as const;
  whenAborted(own, () => {
    attempt(() => runOriginal(controller, member, [shownReason(own.reason)], view.exportsTo(agent)));
    // A reason that cannot cross, or a nuked view, must not keep the page's work going. A second abort does nothing.
    attempt(() => runOriginal(controller, member));
  });
}
