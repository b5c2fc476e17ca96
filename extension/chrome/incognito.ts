// One background serves incognito and normal windows alike. This keeps each side's tabs from the other.
import browser from "webextension-polyfill";
import { BridgeError } from "../../page-sdk/wire/errors.js";
import type { Caller } from "../gate/caller.js";
import { eachField } from "./arguments.js";

type Kind = "tab" | "window";

const CURRENT_WINDOW = -2;
const ID_KEYS = new Map<string, Kind>([
  ["tabId", "tab"],
  ["tabIds", "tab"],
  ["openerTabId", "tab"],
  ["sourceTabId", "tab"],
  ["targetTabId", "tab"],
  ["consumerTabId", "tab"],
  ["windowId", "window"],
]);

/** These act on no tab that the call does not name, and their results are filtered. */
const NEEDS_NO_FOCUS = new Set(["tabs.query", "tabs.create", "tabs.group", "tabs.getCurrent"]);

/** What a number stands for as the first argument of a method or event. */
function kindOfFirst(name: string): Kind | undefined {
  if (name.startsWith("windows.") || name === "tabs.captureVisibleTab") return "window";
  return /^(?:tabs|pageAction)\.|^action\.(?:enable|disable|isEnabled)$/.test(name) ? "tab" : undefined;
}

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

export class Incognito {
  /** Whether each tab and window is incognito. Undefined where the extension cannot see that side at all. */
  #sides: Record<Kind, Map<unknown, boolean>> | undefined;
  #starting: Promise<void> | undefined = this.#start();

  /** Runs a method, unless it names the other side, and takes the other side out of its result. */
  call(caller: Caller, name: string, args: unknown[], run: (args: unknown[]) => unknown): unknown {
    if (this.#starting) return this.#starting.then(() => this.call(caller, name, args, run));
    if (!this.#sides) return run(args);
    return this.#guardedCall(caller, name, args, run);
  }

  deliver(caller: Caller, name: string, payload: unknown[], deliver: (payload: unknown[]) => void): void {
    if (this.#starting) return void this.#starting.then(() => this.deliver(caller, name, payload, deliver));
    if (this.#sides) {
      const kind = kindOfFirst(name);
      if (kind && typeof payload[0] === "number" && this.#isForeign(caller, kind, payload[0])) return;
      if (payload.some((value) => this.#describesForeign(caller, value))) return;
    }
    deliver(payload);
  }

  async #start(): Promise<void> {
    // If the browser will not say, assume that it can.
    const allowed = await browser.extension.isAllowedIncognitoAccess().catch(() => true);
    if (allowed) {
      const sides = (this.#sides = { tab: new Map(), window: new Map() });
      // Late, since pages hear of a removal after this listener does.
      const forget = (kind: Kind) => (id: number) => void setTimeout(() => sides[kind].delete(id), 5000);
      const learn = (tab: browser.Tabs.Tab): void => {
        sides.tab.set(tab.id, tab.incognito);
        sides.window.set(tab.windowId, tab.incognito);
      };
      browser.tabs.onCreated.addListener(learn);
      browser.tabs.onRemoved.addListener(forget("tab"));
      browser.tabs.onReplaced?.addListener((added, removed) => sides.tab.set(added, sides.tab.get(removed)));
      browser.windows?.onCreated.addListener((window) => void sides.window.set(window.id, window.incognito));
      browser.windows?.onRemoved.addListener(forget("window"));
      (await browser.tabs.query({}).catch(() => [])).forEach(learn);
    }
    this.#starting = undefined;
  }

  /** An id that is not known counts as the other side's. Negative ids name no tab or window. */
  #isForeign(caller: Caller, kind: Kind, id: number): boolean {
    return id >= 0 && this.#sides![kind].get(id) !== caller.incognito;
  }

  #describesForeign(caller: Caller, value: unknown): boolean {
    if (!isRecord(value)) return false;
    if (typeof value.incognito === "boolean") return value.incognito !== caller.incognito;
    return [...ID_KEYS].some(
      ([key, kind]) => typeof value[key] === "number" && this.#isForeign(caller, kind, value[key]),
    );
  }

  /** Fails as the browser does for a missing id, so that hidden and missing look the same. */
  #require(caller: Caller, kind: Kind, ids: unknown): void {
    for (const id of [ids].flat()) {
      if (typeof id === "number" && this.#isForeign(caller, kind, id))
        throw new Error(`No ${kind} with id: ${id}.`);
    }
  }

  async #guardedCall(
    caller: Caller,
    name: string,
    args: unknown[],
    run: (args: unknown[]) => unknown,
  ): Promise<unknown> {
    const kind = kindOfFirst(name);
    if (kind) this.#require(caller, kind, args[0]);
    const groups: unknown[] = name.startsWith("tabGroups.") ? [args[0]] : [];
    const current: [Record<string, unknown>, string][] = [];
    let namesWindow = false;
    eachField(args, (key, value, holder) => {
      const named = ID_KEYS.get(key);
      if (named) this.#require(caller, named, value);
      if (named === "window" && value === CURRENT_WINDOW) current.push([holder, key]);
      if (key === "groupId") groups.push(value);
      namesWindow ||= named === "window" && typeof value === "number" && value >= 0;
    });
    for (const id of groups) {
      if (typeof id !== "number" || id < 0) continue;
      const { windowId } = await browser.tabGroups.get(id);
      if (this.#isForeign(caller, "window", windowId)) throw new Error(`No group with id: ${id}.`);
    }

    // The browser's "current window" is the last focused one, which may be the other side's.
    const options = isRecord(args[0]) ? args[0] : undefined;
    if (kind === "window" && args[0] === CURRENT_WINDOW) current.push([args as never, "0"]);
    if (name === "tabs.create" && options && !namesWindow) current.push([options, "windowId"]);
    if (current.length > 0) {
      const { windowId } = await browser.tabs.get(caller.tabId!);
      for (const [holder, key] of current) holder[key] = windowId;
    }
    const namesTarget = Array.isArray(args[0]) || (typeof args[0] === "number" && args[0] >= 0);
    const usesFocus = name.startsWith("tabs.") ? !NEEDS_NO_FOCUS.has(name) : name === "search.query";
    if (usesFocus && !namesTarget && !(name === "tabs.highlight" && namesWindow)) {
      if ((await browser.windows.getLastFocused()).incognito !== caller.incognito)
        throw new Error("No current window");
    }
    if (name === "windows.create") {
      if (options?.incognito != null && options.incognito !== caller.incognito) {
        throw new BridgeError("DENIED", "Permission denied to open a window on the other side of incognito");
      }
      args[0] = { ...options, incognito: caller.incognito };
    }

    const result = await run(args);
    if (Array.isArray(result)) return result.filter((item) => !this.#describesForeign(caller, item));
    if (this.#describesForeign(caller, result)) throw new Error("No current window");
    return result;
  }
}
