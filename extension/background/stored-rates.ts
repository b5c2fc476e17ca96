// The counts of rules with a `rate`, kept in IndexedDB: a page could otherwise reset them by letting the background sleep.
import { type IDBPDatabase, openDB } from "idb";
import type { RuleRates } from "../membrane/rates.js";

/** Format 1: under each host's name, a Map from "ORIGIN RULE-ID" to the times at which its uses expire. */
const open = (): Promise<IDBPDatabase> =>
  openDB("cowbridge-rates", 1, { upgrade: (database) => void database.createObjectStore("hosts") });

const complain = (error: unknown): void =>
  console.error("cowbridge: rates are counted in memory only", error);

/** Loads the counts of the host `name` into `rates`, and stores them after each use. Never rejects. */
export async function keepRates(rates: RuleRates, name: string): Promise<void> {
  try {
    const database = await open();
    rates.restore(await database.get("hosts", name));
    let writing = false;
    let stale = false;
    rates.onChange = async () => {
      stale = true;
      if (writing) return;
      for (writing = true; stale;) {
        stale = false;
        await database.put("hosts", rates.snapshot(), name).catch(complain);
      }
      writing = false;
    };
  } catch (error) {
    complain(error);
  }
}
