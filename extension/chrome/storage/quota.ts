// The extension and all pages share each area's quotas. Pages must leave a quarter of each free for the extension.
import { BridgeError } from "../../../page-sdk/wire/errors.js";
import { isFirefox, type Namespace } from "../api.js";
import { browser } from "../browser.js";
import { allKeys, keysOf, type Partition, prefixed, realArea, within } from "./partition.js";
import { itemsSize, type Overhead } from "./size.js";

const PAGES_SHARE = 3 / 4;

/** Firefox does not publish these. It has the same, but for `local`, which is a share of the disk. */
const QUOTA_BYTES = { local: 10_485_760, session: 10_485_760, sync: 102_400 };
const SYNC_ITEMS = 512;

/** Chromium counts each kind of write to `sync` in these windows. */
const SYNC_RATES = [
  { writes: 120, seconds: 60 },
  { writes: 1800, seconds: 3600 },
];

const recentWrites = { set: [] as number[], remove: [] as number[] };

const full = ({ areaName }: Partition, what: string): BridgeError =>
  new BridgeError(
    "LIMIT",
    `storage.${areaName} has no more ${what} for pages: the rest is kept for the extension`,
  );

export function countWrite(partition: Partition, kind: keyof typeof recentWrites): void {
  if (partition.areaName !== "sync" || isFirefox()) return;
  const now = Date.now();
  const since = (seconds: number): number[] =>
    recentWrites[kind].filter((time) => time > now - seconds * 1000);
  if (SYNC_RATES.some(({ writes, seconds }) => since(seconds).length >= writes * PAGES_SHARE))
    throw full(partition, "writes just now");
  recentWrites[kind] = [...since(SYNC_RATES.at(-1)!.seconds), now];
}

/** Errs on the large side. `session` is measured as memory, and so is all that Firefox keeps in IndexedDB. */
const overheadOf = ({ areaName }: Partition): Overhead => ({
  perValue: areaName === "session" ? 64 : areaName === "local" && isFirefox() ? 16 : 0,
  escapes: areaName !== "session" && !isFirefox(),
});

async function bytesFree(partition: Partition): Promise<number> {
  const area = realArea(partition);
  if (partition.areaName === "local") {
    if (isFirefox()) {
      const { quota = Infinity, usage = 0 } = await navigator.storage.estimate();
      return quota * PAGES_SHARE - usage;
    }
    if (browser.runtime.getManifest().permissions?.includes("unlimitedStorage")) return Infinity;
  }
  if (!area.getBytesInUse) return Infinity;
  return QUOTA_BYTES[partition.areaName] * PAGES_SHARE - (await area.getBytesInUse(null));
}

/** Throws unless the area has room for a page's `items`. A write that adds nothing always fits. */
export async function requireRoom(partition: Partition, items: Namespace): Promise<void> {
  const area = realArea(partition);
  const real = prefixed(partition, items);
  if (partition.areaName === "sync") {
    const keys = await keysOf(area);
    const count = new Set([...keys, ...Object.keys(real)]).size;
    if (count > keys.length && count > SYNC_ITEMS * PAGES_SHARE) throw full(partition, "items");
  }
  const overhead = overheadOf(partition);
  const size = itemsSize(real, overhead);
  const free = Math.max(0, await bytesFree(partition));
  if (size > free && size - itemsSize(await area.get(Object.keys(real)), overhead) > free)
    throw full(partition, "room");
}

/** Throws if `items` would take the origin further over the author's cap. */
export async function requireShare(partition: Partition, items: Namespace, cap: number): Promise<void> {
  const held = within(partition, await realArea(partition).get(await allKeys(partition)));
  const after = itemsSize({ ...held, ...items });
  if (after <= cap || after <= itemsSize(held)) return;
  throw new BridgeError(
    "LIMIT",
    `Over the "storageBytes" limit of ${cap}: this origin would hold ${after} bytes`,
  );
}
