import type { Hides } from "../../page-sdk/wire/encode.js";
import type { Cursor } from "../policy/types.js";

/** Tells the encoder which keys the rules leave out of a copy. Each value at `startDepth` stands at `cursor`. */
export function hiding(cursor: Cursor | undefined, startDepth = 0): Hides | undefined {
  if (!cursor?.filters) return undefined;
  // The encoder goes depth first, so the last key that it asked about at each depth is on its way.
  const cursors: (Cursor | undefined)[] = [];
  cursors[startDepth] = cursor;
  return (key, depth) => {
    if (depth < startDepth) return cursor.hidden;
    const parent = cursors[depth];
    const child = (cursors[depth + 1] = parent?.filters ? parent.step(`${key}`) : undefined);
    return child?.hidden ?? false;
  };
}
