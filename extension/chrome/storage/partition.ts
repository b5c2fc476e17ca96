// Where one origin's keys of one area are kept. The extension's own keys are in no partition.
import type { Storage } from "webextension-polyfill";
import type { Caller } from "../../gate/parts/caller.js";
import { browser } from "../browser.js";

/** `managed` is left out: it is the administrator's, and cannot be partitioned. */
export const AREAS = ["local", "sync", "session"] as const;

export type AreaName = (typeof AREAS)[number];

export type Area = Storage.StorageArea & {
  getKeys?(): Promise<string[]>;
  getBytesInUse?(keys: string[] | null): Promise<number>;
};

export interface Partition {
  areaName: AreaName;
  prefix: string;
}

/** Stored format 1. An origin holds no space, so no key can pass for another origin's. */
export function partitionOf({ origin, incognito }: Caller, areaName: AreaName): Partition {
  // What an incognito page stores must not reach the disk, or the user's other devices.
  if (incognito) return { areaName: "session", prefix: `cowbridge/1/incognito/${areaName} ${origin} ` };
  return { areaName, prefix: `cowbridge/1 ${origin} ` };
}

export const realArea = ({ areaName }: Partition): Area => browser.storage[areaName] as Area;

/** The entries that are the partition's, under the page's own keys. */
export const within = <Value>({ prefix }: Partition, items: Record<string, Value>): Record<string, Value> =>
  Object.fromEntries(
    Object.entries(items)
      .filter(([key]) => key.startsWith(prefix))
      .map(([key, value]) => [key.slice(prefix.length), value]),
  );

export const prefixed = <Value>({ prefix }: Partition, items: Record<string, Value>): Record<string, Value> =>
  Object.fromEntries(Object.entries(items).map(([key, value]) => [prefix + key, value]));

export const keysOf = async (area: Area): Promise<string[]> =>
  area.getKeys ? area.getKeys() : Object.keys(await area.get(null));

/** The real keys of all that the partition holds. */
export const allKeys = async (partition: Partition): Promise<string[]> =>
  (await keysOf(realArea(partition))).filter((key) => key.startsWith(partition.prefix));
