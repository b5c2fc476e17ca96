// `addEventListener` and `removeEventListener`, once a script has replaced its `window`.
import { apply } from "../../../../page-sdk/wire/builtins.js";
import { listenInPage } from "../dom/handlers.js";
import { formsOf, messageListenerFor } from "../dom/listeners.js";
import { mirrorListener } from "../dom/mirrors.js";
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
  const forms = isAdded
    ? [type === "message" ? messageListenerFor(target, listener) : listener]
    : formsOf(listener);
  for (const form of forms) {
    const own = ownArguments(args.with(1, form), native.use);
    mirrorListener(target, isAdded, own);
    apply(native.run, target, own);
  }
  return undefined;
}
