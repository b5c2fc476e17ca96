// `addEventListener` and `removeEventListener`, once a script has replaced its `window`.
import { apply } from "../../../../page-sdk/wire/builtins.js";
import { listenInPage } from "../dom/handlers.js";
import { formsOf, messageListenerFor } from "../dom/listeners.js";
import { isReportType, listenToReports } from "../dom/reports.js";
import { sharingView } from "../dom/sharing.js";
import { watch } from "../dom/watched.js";
import { ownArguments } from "./arguments.js";
import { type Native, NOT_RUN } from "./native.js";

export function changeListener(native: Native, target: object, args: unknown[]): unknown {
  const [type, listener] = args;
  if (!listener || !sharingView()) return NOT_RUN;
  if (listenInPage(native, target, args)) return undefined;
  const isAdded = native.key === "addEventListener";
  if (isAdded) watch(target, type);
  if (target !== window) {
    if (isReportType(type)) listenToReports(target, native.key as string, ownArguments(args, native.use));
    return NOT_RUN;
  }
  const forms = isAdded
    ? [type === "message" ? messageListenerFor(target, listener) : listener]
    : formsOf(listener);
  for (const form of forms) {
    const own = ownArguments(args.with(1, form), native.use);
    apply(native.run, window, own);
    listenToReports(window, native.key as string, own);
  }
  return undefined;
}
