// chrome.storage, with a partition for each origin. The extension's own keys are in none of them.
import browser, { type Storage } from "webextension-polyfill";
import type { Caller } from "../gate/caller.js";
import { facadeEvent, facadeMethod, mapped, type Namespace, type RealEvent } from "./facade.js";

/** `managed` is left out: it is the administrator's, and cannot be partitioned. */
const AREAS = ["local", "sync", "session"] as const;

type AreaName = (typeof AREAS)[number];

type Area = Storage.StorageArea & {
  getKeys?(): Promise<string[]>;
  getBytesInUse?(keys: string[]): Promise<number>;
};

/** Where one caller's keys of one area are kept. */
interface Partition {
  areaName: AreaName;
  prefix: string;
}

/** Stored format 1. An origin holds no space, so no key can pass for another origin's. */
function partitionOf({ origin, incognito }: Caller, areaName: AreaName): Partition {
  // What an incognito page stores must not reach the disk, or the user's other devices.
  if (incognito) return { areaName: "session", prefix: `cowbridge/1/incognito/${areaName} ${origin} ` };
  return { areaName, prefix: `cowbridge/1 ${origin} ` };
}

const realArea = ({ areaName }: Partition): Area => browser.storage[areaName] as Area;

/** The entries that are the partition's, under the page's own keys. */
const within = <Value>({ prefix }: Partition, items: Record<string, Value>): Record<string, Value> =>
  Object.fromEntries(
    Object.entries(items)
      .filter(([key]) => key.startsWith(prefix))
      .map(([key, value]) => [key.slice(prefix.length), value]),
  );

const isRecord = (value: unknown): value is Namespace =>
  typeof value === "object" && value !== null && Reflect.getPrototypeOf(value) === Object.prototype;

function realKeys({ prefix }: Partition, keys: unknown): string[] {
  const list: unknown[] = Array.isArray(keys) ? Array.from(keys) : [keys];
  if (!list.every((key) => typeof key === "string"))
    throw new TypeError("A storage key must be a string, or a list of them");
  return list.map((key) => prefix + key);
}

async function allKeys(partition: Partition): Promise<string[]> {
  const area = realArea(partition);
  const keys = area.getKeys ? await area.getKeys() : Object.keys(await area.get(null));
  return keys.filter((key) => key.startsWith(partition.prefix));
}

const METHODS: Record<string, (partition: Partition, argument: unknown) => Promise<unknown>> = {
  async get(partition, keys) {
    const defaults = isRecord(keys) ? keys : undefined;
    const wanted =
      keys == null ? await allKeys(partition) : realKeys(partition, defaults ? Object.keys(defaults) : keys);
    return { ...defaults, ...within(partition, await realArea(partition).get(wanted)) };
  },
  async set(partition, items) {
    if (!isRecord(items)) throw new TypeError("set() needs an object of keys and values");
    const entries = Object.entries(items).map(([key, value]) => [partition.prefix + key, value]);
    await realArea(partition).set(Object.fromEntries(entries) as Namespace);
  },
  remove: async (partition, keys) => realArea(partition).remove(realKeys(partition, keys)),
  clear: async (partition) => realArea(partition).remove(await allKeys(partition)),
  getKeys: async (partition) => (await allKeys(partition)).map((key) => key.slice(partition.prefix.length)),
  getBytesInUse: async (partition, keys) =>
    realArea(partition).getBytesInUse!(keys == null ? await allKeys(partition) : realKeys(partition, keys)),
};

/** Some operations take two steps here, so each waits for the one before it in its partition. */
const queues = new Map<string, Promise<unknown>>();

function inTurn(partition: Partition, task: () => Promise<unknown>): Promise<unknown> {
  const key = `${partition.areaName} ${partition.prefix}`;
  const result = queues.get(key)?.then(task) ?? task();
  const leave = (): unknown => queues.get(key) === tail && queues.delete(key);
  const tail: Promise<unknown> = result.then(leave, leave);
  queues.set(key, tail);
  return result;
}

function changeEvent(areaNames: readonly AreaName[], namesArea: boolean): object {
  return facadeEvent(browser.storage.onChanged as RealEvent, (caller, [changes, changedArea], deliver) => {
    for (const areaName of areaNames) {
      const partition = partitionOf(caller, areaName);
      const own = partition.areaName === changedArea ? within(partition, changes as Namespace) : {};
      if (Object.keys(own).length > 0) deliver(namesArea ? [own, areaName] : [own]);
    }
  });
}

function facadeArea(areaName: AreaName): object {
  const real = browser.storage[areaName] as unknown as Namespace;
  const members: Namespace = { onChanged: changeEvent([areaName], false) };
  for (const key in real) if (typeof real[key] === "number") members[key] = real[key];
  for (const [name, method] of Object.entries(METHODS)) {
    if (name === "getBytesInUse" && !real[name]) continue;
    members[name] = facadeMethod((caller, [argument]) => {
      const partition = partitionOf(caller, areaName);
      return inTurn(partition, () => method(partition, argument));
    });
  }
  return mapped(members);
}

export function facadeStorage(): object {
  const areaNames = AREAS.filter((name) => browser.storage[name]);
  return mapped({
    ...Object.fromEntries(areaNames.map((name) => [name, facadeArea(name)])),
    onChanged: changeEvent(areaNames, true),
  });
}
