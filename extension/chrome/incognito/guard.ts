// One background serves incognito and normal windows alike. This keeps each side's things from the other.
import type { Downloads } from "webextension-polyfill";
import { BridgeError } from "../../../page-sdk/wire/errors.js";
import type { Caller } from "../../gate/parts/caller.js";
import { isFirefox, isRecord } from "../api.js";
import { type Found, valuesAt, withValue } from "../arguments/places.js";
import { browser } from "../browser.js";
import type { Call, SideKind } from "../table/row.js";
import { isId, Sides } from "./sides.js";

type Run = (args: unknown[]) => unknown;

const CURRENT_WINDOW = -2;

/** What a missing id gives, so that hidden and missing look the same. */
const MISSING: Record<Exclude<SideKind, "side">, (id: unknown) => string> = {
  tab: (id) => `No tab with id: ${id}.`,
  window: (id) => `No window with id: ${id}.`,
  group: (id) => `No group with id: ${id}.`,
  split: (id) => `No split view with id: ${id}.`,
  download: (id) => (isFirefox() ? `Invalid download id ${id}` : "Invalid downloadId"),
  store: (id) => `Invalid cookie store id: "${id}".`,
};

const isSideKind = (kind: unknown): boolean => kind === "side" || Object.hasOwn(MISSING, kind as string);

const isSide = (found: Found): found is Found<SideKind> => isSideKind(found.kind);

function idsIn({ args: places, required }: Call, args: unknown[]): Found<SideKind>[] {
  // `setZoom(2)` names no tab, though `setZoom(2, 1.5)` does.
  const lacksFirst = required !== undefined && args.filter((value) => value != null).length <= required;
  return (valuesAt(args, places) as Found[])
    .filter(isSide)
    .filter(({ path }) => !(lacksFirst && path[0] === "0"));
}

/** The browser's "current window" is the last focused one, which may be the other side's. */
async function currentWindow({ incognito, tabId }: Caller): Promise<number> {
  const focused = await browser.windows.getLastFocused();
  if (focused.incognito === incognito && (focused.type === "normal" || tabId === undefined))
    return focused.id!;
  if (tabId === undefined) throw new Error("No current window");
  return (await browser.tabs.get(tabId)).windowId!;
}

/** Says outright what the browser would otherwise pick from either side. No value that names a thing changes. */
async function onOwnSide(caller: Caller, name: string, call: Call, given: unknown[]): Promise<unknown[]> {
  let args = given;
  for (const { kind, path, value } of idsIn(call, given)) {
    if (kind === "window" && value === CURRENT_WINDOW)
      args = withValue(args, path, await currentWindow(caller));
  }
  // Only Firefox can keep a download out of the normal side's list.
  const field = name === "downloads.download" && isFirefox() ? "incognito" : call.defaults;
  const [options] = args;
  if (!field || (options != null && (!isRecord(options) || options[field] != null))) return args;
  return withValue(
    args,
    ["0", field],
    field === "incognito" ? caller.incognito : await currentWindow(caller),
  );
}

/** The browser would erase the matches of both sides. */
async function eraseOwn(caller: Caller, [query]: unknown[], erase: Run): Promise<unknown[]> {
  const items = await browser.downloads.search(query as Downloads.DownloadQuery);
  const own = items.filter(({ incognito }) => incognito === caller.incognito);
  return (await Promise.all(own.map(({ id }) => erase([{ id }])))).flat();
}

export class IncognitoGuard {
  /** Undefined where the extension cannot see the incognito side at all. */
  #sides: Sides | undefined;
  /** Calls and events wait for this, in order, until the sides are known. */
  #learning: Promise<void> | undefined;

  constructor() {
    this.#learn(async () => {
      // If the browser will not say, assume that it can.
      if (!(await browser.extension.isAllowedIncognitoAccess().catch(() => true))) return;
      this.#sides = new Sides();
      await this.#sides.watchTabs();
    });
  }

  /** Runs a method, unless it names the other side, and takes the other side out of its result. */
  call(caller: Caller, name: string, call: Call, args: unknown[], run: Run): unknown {
    if (this.#learning) return this.#learning.then(() => this.call(caller, name, call, args, run));
    const hasSides =
      call.gives || call.focus !== undefined || Object.values(call.args ?? {}).some(isSideKind);
    return this.#sides && hasSides ? this.#guardedCall(caller, name, call, args, run) : run(args);
  }

  /** Call before a page listens to an event. */
  prepare({ gives = {} }: Call): void {
    if (Object.values(gives).includes("download")) this.#learn(async () => this.#sides?.watchDownloads());
  }

  deliver(caller: Caller, call: Call, payload: unknown[], deliver: () => void): void {
    if (this.#learning) void this.#learning.then(() => this.deliver(caller, call, payload, deliver));
    else if (!this.#tellsOfForeign(caller, call, payload)) deliver();
  }

  #learn(task: () => Promise<void>): void {
    const done = (): void => void (this.#learning === learning && (this.#learning = undefined));
    const learning: Promise<void> = (this.#learning?.then(task) ?? task()).then(done, done);
    this.#learning = learning;
  }

  #tellsOfForeign({ incognito }: Caller, { gives }: Call, values: unknown[]): boolean {
    const sides = this.#sides;
    if (!sides) return false;
    return valuesAt(values, gives).some(
      (found) => isSide(found) && sides.isForeign(incognito, found.kind, found.value),
    );
  }

  async #guardedCall(caller: Caller, name: string, call: Call, given: unknown[], run: Run): Promise<unknown> {
    const sides = this.#sides!;
    for (const { kind, value } of idsIn(call, given)) {
      const isAsked = kind === "group" || kind === "split" || kind === "download";
      const isForeign = isAsked
        ? await sides.findsForeign(caller.incognito, kind, value)
        : sides.isForeign(caller.incognito, kind, value);
      if (!isForeign) continue;
      if (kind !== "side") throw new Error(MISSING[kind](value));
      throw new BridgeError("DENIED", "Permission denied to act on the other side of incognito");
    }

    const args = await onOwnSide(caller, name, call, given);
    const namesTarget = idsIn(call, args).some(({ place, value }) => place === call.focus && isId(value));
    if (call.focus !== undefined && !namesTarget) {
      if ((await browser.windows.getLastFocused()).incognito !== caller.incognito)
        throw new Error("No current window");
    }

    const result = await (name === "downloads.erase" ? eraseOwn(caller, args, run) : run(args));
    if (Array.isArray(result)) return result.filter((item) => !this.#tellsOfForeign(caller, call, [item]));
    if (this.#tellsOfForeign(caller, call, [result])) throw new Error("No current window");
    return result;
  }
}
