import { CALLS } from "./calls.js";
import type { Call } from "./row.js";

let byName: Map<string, Call> | undefined;

/** How to serve a member such as `tabs.create`. */
export function callOf(name: string): Call {
  byName ??= new Map(
    Object.entries(CALLS).flatMap(([names, call]) => names.split(" ").map((one) => [one, call] as const)),
  );
  return byName.get(name) ?? {};
}
