// The counts of rules with a `rate`, kept in IndexedDB: a page could otherwise reset them by letting the background sleep.
import { type IDBPDatabase, openDB } from "idb";
import type { RuleRates } from "../membrane/rates.js";
import { rateId } from "../policy/rate-id.js";
import type { Rule } from "../policy/types.js";

/** Under each host's name. A key is "ORIGIN RATE-ID", and its value the times at which the uses expire. */
interface Stored {
  readonly version: 2;
  readonly counts: Map<string, number[]>;
}

/** Format 1 was the Map alone, with the whole rule in each key. */
export function readCounts(stored: unknown): Map<string, number[]> {
  if (!(stored instanceof Map)) return (stored as Stored | undefined)?.counts ?? new Map();
  const counts = new Map<string, number[]>();
  for (const [old, expiries] of stored as Stored["counts"]) {
    const ruleAt = old.indexOf(" ") + 1;
    const key = old.slice(0, ruleAt) + rateId(JSON.parse(old.slice(ruleAt)) as Rule);
    // Rules that now share a key counted the same uses.
    if (expiries.length > (counts.get(key)?.length ?? 0)) counts.set(key, expiries);
  }
  return counts;
}

const open = (): Promise<IDBPDatabase> =>
  openDB("cowbridge-rates", 1, { upgrade: (database) => void database.createObjectStore("hosts") });

const complain = (error: unknown): void =>
  console.error("cowbridge: rates are counted in memory only", error);

/** Loads the counts of the host `name` into `rates`, and stores them after each use. Never rejects. */
export async function keepRates(rates: RuleRates, name: string): Promise<void> {
  try {
    const database = await open();
    rates.restore(readCounts(await database.get("hosts", name)));
    let writing = false;
    let stale = false;
    rates.onChange = async () => {
      stale = true;
      if (writing) return;
      for (writing = true; stale;) {
        stale = false;
        const stored: Stored = { version: 2, counts: rates.snapshot() };
        await database.put("hosts", stored, name).catch(complain);
      }
      writing = false;
    };
  } catch (error) {
    complain(error);
  }
}
