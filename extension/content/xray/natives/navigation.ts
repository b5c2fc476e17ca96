// Chromium ends the tab when one world reads the `info` of another's navigation, or the reason of its signal.
// So both are always the page's.
import { isObject } from "../../../../page-sdk/wire/builtins.js";
import { wrapperOf } from "../contract.js";
import { runOriginal } from "../dom/originals.js";
import { sharingView } from "../dom/sharing.js";
import { noTwin } from "../dom/twin.js";
import { type Native, NOT_RUN } from "./native.js";

export const NAVIGATE_FIELDS = ["info", "signal"];

export function readNavigateField(native: Native, event: object): unknown {
  const view = sharingView();
  if (!view) return NOT_RUN;
  const twin = view.find(event);
  if (!twin) throw noTwin("NavigateEvent");
  return view.wrap(runOriginal(twin, native), false);
}

/** For the methods of `navigation`, whose options come last. */
export function navigateInPage(native: Native, navigation: object, args: unknown[]): unknown {
  const view = sharingView();
  const options = args.at(-1);
  if (!view || !isObject(options)) return NOT_RUN;
  const { info, state, history } = options as Record<string, unknown>;
  if (info === undefined) return NOT_RUN;
  if (isObject(info) && !wrapperOf(info))
    throw new TypeError("The page can read a navigation's info. Write info: cloneInto(data, window)");
  const { agent } = view;
  const given = [...args.slice(0, -1).map(String), { info, state, history }];
  const passage = { ...view.exportsTo(agent), copies: true };
  const holder = view.wrapperFor(agent.ofTarget(navigation), false);
  return holder.adopt(holder.guard((page) => runOriginal(page, native, given, passage)));
}
