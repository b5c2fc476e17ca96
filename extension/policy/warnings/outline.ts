// What is known of the things that paths name: all of chrome.* anywhere, and an author's own objects in their host.
import type { Segment } from "../path.js";
import { nearest } from "../problem.js";

export interface Outline {
  readonly kind: "object" | "event" | "method" | "value";
  /** No other key will ever be there. */
  readonly complete: boolean;
  keys(): readonly string[];
  member(key: string): Outline | undefined;
}

/** An object of which nothing is known, and that may have any key. */
export const OPEN: Outline = { kind: "object", complete: false, keys: () => [], member: () => undefined };

/** The last thing that a path's leading keys are known to name, and how many keys that takes. */
export function follow(roots: Outline, path: readonly Segment[]): { outline: Outline; length: number } {
  let outline = roots;
  let length = 0;
  for (const segment of path) {
    const next = typeof segment === "string" && outline.member(segment);
    if (!next) break;
    outline = next;
    length++;
  }
  return { outline, length };
}

/** The keys from `outline` down to a member called `key`, at most `depth` steps away. */
function waysTo(outline: Outline, key: string, depth: number): string[][] {
  if (outline.member(key)) return [[key]];
  if (depth === 1) return [];
  return outline
    .keys()
    .flatMap((step) => waysTo(outline.member(step)!, key, depth - 1).map((way) => [step, ...way]));
}

/** The real path that is nearest to this one, if one is near: keys may be misspelt, or a step left out. */
export function mend(outline: Outline, path: readonly Segment[]): Segment[] | undefined {
  const [key, ...rest] = path;
  if (typeof key !== "string" || !outline.complete) return [...path];
  const keys = outline.keys();
  const begun = keys.filter((one) => key.length > 3 && one.toLowerCase().startsWith(key.toLowerCase()));
  const near = outline.member(key) ? key : (nearest(key, keys) ?? begun[0]);
  // `storage.get` is `storage.local.get`, though `storage` has a key that is spelt much like it.
  for (const way of [...(near ? [[near]] : []), ...waysTo(outline, key, 2)]) {
    const below = mend(follow(outline, way).outline, rest);
    if (below) return [...way, ...below];
  }
  return undefined;
}
