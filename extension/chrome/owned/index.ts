// The members that would otherwise reach the extension's own things, and those of other origins.
import type { Caller } from "../../gate/parts/caller.js";
import { retelling } from "../api.js";
import { ALARMS } from "./alarms.js";
import { MENUS } from "./menus.js";
import { type Family, Names, type Request } from "./names.js";
import { NOTIFICATIONS } from "./notifications.js";
import { PAGE_RULES } from "./page-rules.js";
import { REQUEST_RULES } from "./request-rules.js";
import { CONTENT_SCRIPTS, USER_SCRIPTS } from "./scripts.js";

const byKey = ({ names, args: [id, key, ...rest], real }: Request): unknown =>
  real(id, names.real(key), ...rest);

/** Firefox keeps an extension's values with each tab and window. */
const SESSION_VALUES: Family = {
  methods: {
    getTabValue: byKey,
    setTabValue: byKey,
    removeTabValue: byKey,
    getWindowValue: byKey,
    setWindowValue: byKey,
    removeWindowValue: byKey,
  },
};

const FAMILIES = new Map([
  ["alarms", ALARMS],
  ["contextMenus", MENUS],
  ["declarativeContent.onPageChanged", PAGE_RULES],
  ["declarativeNetRequest", REQUEST_RULES],
  ["menus", MENUS],
  ["notifications", NOTIFICATIONS],
  ["scripting", CONTENT_SCRIPTS],
  ["sessions", SESSION_VALUES],
  ["userScripts", USER_SCRIPTS],
]);

type OwnedMethod = (caller: Caller, args: unknown[], real: Request["real"]) => Promise<unknown>;

const familyOf = (path: readonly string[]): Family | undefined => FAMILIES.get(path.slice(0, -1).join("."));

export function ownedMethod(path: readonly string[]): OwnedMethod | undefined {
  const method = familyOf(path)?.methods[path.at(-1)!];
  if (!method) return undefined;
  return (caller, args, real) => {
    const names = new Names(caller);
    return retelling(
      () => method({ names, args, real, sibling: (key) => path.with(-1, key) }),
      (message) => message.replaceAll(names.prefix, ""),
    );
  };
}

/** Gives what a caller hears of a payload, or undefined. */
export function ownedEvent(
  path: readonly string[],
): (caller: Caller, payload: unknown[]) => unknown[] | undefined {
  const event = familyOf(path)?.events?.[path.at(-1)!];
  return (caller, payload) => (event ? event(new Names(caller), payload) : payload);
}
