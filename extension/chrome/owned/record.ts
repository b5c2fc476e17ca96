// What the browser cannot tell of pages' things, and must outlast the background.
import { type IDBPDatabase, openDB } from "idb";

let database: Promise<IDBPDatabase> | undefined;

/**
 * Format 1. "menus" has the real id of each item as a key. "rules" has, under an origin's prefix and the name
 * of a ruleset, a Map from the ids that the origin gave to the real ones.
 */
export const record = (): Promise<IDBPDatabase> =>
  (database ??= openDB("cowbridge-owned", 1, {
    upgrade(made) {
      for (const store of ["menus", "rules"]) made.createObjectStore(store);
    },
  }));
