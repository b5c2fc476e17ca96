// What the origin's budget is told of the things that the gate keeps.
import type { Trail } from "../trail.js";
import type { Operation, Target } from "./operation.js";
import { sizeOf } from "./page-data.js";

/** About what one hop holds. */
export const bytesOf = ({ step, permit }: Pick<Trail["hop"], "step" | "permit">): number =>
  96 + (typeof step === "string" ? step.length : 0) + (permit?.bytes ?? 0);

/** What an operation keeps while it waits. */
export interface Held {
  readonly bytes: number;
  readonly trails: readonly Trail[];
}

export function heldBy(start: Target, path: readonly string[], operation: Operation): Held {
  const args = "args" in operation ? operation.args : undefined;
  const self = "self" in operation ? operation.self : undefined;
  const targets = new Set([start, self, ...(args?.wrappers ?? [])]);
  return {
    bytes: sizeOf([path, args?.values]),
    trails: [...targets].flatMap((target) => target?.trails ?? []),
  };
}
