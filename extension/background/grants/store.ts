// Settings live in the extension's own IndexedDB. Content scripts can write `storage.local`, but the
// IndexedDB that they see is the page's.
import { type IDBPDatabase, openDB } from "idb";
import type { Settings } from "./settings.js";

const STORE = "records";
const KEY = "settings";

/** Opens a database of one store for one task. It asks for no version: the records carry their own. */
export async function withDatabase<Result>(
  name: string,
  task: (database: IDBPDatabase, store: string) => Promise<Result>,
): Promise<Result> {
  const database = await openDB(name, undefined, { upgrade: (created) => created.createObjectStore(STORE) });
  try {
    return await task(database, STORE);
  } finally {
    database.close();
  }
}

/** Unchecked. Undefined if nothing was ever stored. */
export const loadSettings = (): Promise<unknown> =>
  withDatabase("cowbridge", (database, store) => database.get(store, KEY));

/** Beside the settings, and unchecked. Undefined if nothing was ever stored. */
export const loadRecord = (key: "managed" | "welcomed"): Promise<unknown> =>
  withDatabase("cowbridge", (database, store) => database.get(store, key));

export const saveRecord = (key: "managed" | "welcomed", record: { version: 1 }): Promise<void> =>
  withDatabase("cowbridge", async (database, store) => void (await database.put(store, record, key)));

/** One record in one transaction, so that a worker killed mid-write leaves the old or the new. */
export const saveSettings = (settings: Settings, keepOld = false): Promise<void> =>
  withDatabase("cowbridge", async (database, name) => {
    const { store, done } = database.transaction(name, "readwrite", { durability: "strict" });
    const write = async (): Promise<void> => {
      if (keepOld) await store.put(await store.get(KEY), `unreadable ${new Date().toISOString()}`);
      await store.put(settings, KEY);
    };
    await Promise.all([write(), done]);
  });
