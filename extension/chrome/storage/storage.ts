// chrome.storage, with a partition for each origin.
import { type Namespace, retelling } from "../api.js";
import { browser } from "../browser.js";
import { facadeEvent, facadeMethod, mapped, type RealEvent } from "../facade.js";
import { inTurn } from "../turns.js";
import {
  allKeys,
  type AreaName,
  AREAS,
  type Partition,
  partitionOf,
  prefixed,
  realArea,
  within,
} from "./partition.js";
import { countWrite, requireRoom, requireShare } from "./quota.js";
import { textSize } from "./size.js";

export interface StorageOptions {
  /** The most that one origin may keep in each area of `chrome.storage`: its keys, and its values as JSON. */
  storageBytes?: number;
}

type Method = (partition: Partition, argument: unknown, options: StorageOptions) => Promise<unknown>;

const isPlain = (value: unknown): value is Namespace =>
  typeof value === "object" && value !== null && Reflect.getPrototypeOf(value) === Object.prototype;

function realKeys({ prefix }: Partition, keys: unknown): string[] {
  const list: unknown[] = Array.isArray(keys) ? Array.from(keys) : [keys];
  if (!list.every((key) => typeof key === "string"))
    throw new TypeError("A storage key must be a string, or a list of them");
  return list.map((key) => prefix + key);
}

function remove(partition: Partition, keys: string[]): Promise<unknown> {
  countWrite(partition, "remove");
  return realArea(partition).remove(keys);
}

const METHODS: Record<string, Method> = {
  async get(partition, keys) {
    const area = realArea(partition);
    // Defaults are the browser's to apply: Chromium merges them into stored objects, and Firefox does not.
    if (keys != null)
      return within(
        partition,
        await area.get(isPlain(keys) ? prefixed(partition, keys) : realKeys(partition, keys)),
      );
    const all = await allKeys(partition);
    const items = await area.get(all);
    // Firefox can store `undefined`, and lists such a key only when it is asked for all.
    return within(partition, Object.fromEntries(all.map((key) => [key, items[key]])));
  },
  async set(partition, items, { storageBytes }) {
    if (!isPlain(items)) throw new TypeError("set() needs an object of keys and values");
    if (storageBytes !== undefined) await requireShare(partition, items, storageBytes);
    // Or two origins could both be promised the same room.
    return inTurn(`storage ${partition.areaName}`, async () => {
      await requireRoom(partition, items);
      countWrite(partition, "set");
      return realArea(partition).set(prefixed(partition, items));
    });
  },
  remove: async (partition, keys) => remove(partition, realKeys(partition, keys)),
  clear: async (partition) => remove(partition, await allKeys(partition)),
  getKeys: async (partition) => (await allKeys(partition)).map((key) => key.slice(partition.prefix.length)),
  async getBytesInUse(partition, keys) {
    const wanted = keys == null ? undefined : new Set(realKeys(partition, keys));
    const held = (await allKeys(partition)).filter((key) => !wanted || wanted.has(key));
    if (held.length === 0) return 0;
    return (await realArea(partition).getBytesInUse!(held)) - held.length * textSize(partition.prefix);
  },
};

function changeEvent(areaNames: readonly AreaName[], namesArea: boolean): object {
  return facadeEvent(
    () => browser.storage.onChanged as RealEvent,
    (caller, [changes, changedArea], deliver) => {
      for (const areaName of areaNames) {
        const partition = partitionOf(caller, areaName);
        const own = partition.areaName === changedArea ? within(partition, changes as Namespace) : {};
        if (Object.keys(own).length > 0) deliver(namesArea ? [own, areaName] : [own]);
      }
    },
  );
}

function facadeArea(areaName: AreaName, options: StorageOptions): object {
  const real = browser.storage[areaName] as unknown as Namespace;
  const members: Namespace = { onChanged: changeEvent([areaName], false) };
  for (const key in real) if (typeof real[key] === "number") members[key] = real[key];
  for (const [name, method] of Object.entries(METHODS)) {
    if (name === "getBytesInUse" && !real[name]) continue;
    members[name] = facadeMethod((caller, [argument]) => {
      const partition = partitionOf(caller, areaName);
      // Most take several steps here, so each waits for the one before it in its partition.
      return inTurn(`storage ${partition.areaName} ${partition.prefix}`, () =>
        retelling(
          () => method(partition, argument, options),
          (message) => message.replaceAll(partition.prefix, ""),
        ),
      );
    });
  }
  return mapped(members);
}

export function facadeStorage(options: StorageOptions): object {
  const areaNames = AREAS.filter((name) => browser.storage[name]);
  return mapped({
    ...Object.fromEntries(areaNames.map((name) => [name, facadeArea(name, options)])),
    onChanged: changeEvent(areaNames, true),
  });
}
