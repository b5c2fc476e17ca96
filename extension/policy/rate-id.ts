import type { Rule } from "./types.js";

/** Names what a rule's `rate` counts. The rule's other conditions are left out, or adding one would reset the count. */
export const rateId = ({ path, allow = [], ask = [], rate, from }: Rule): string =>
  JSON.stringify([
    path,
    [...new Set([...allow, ...ask])].sort(),
    rate?.calls,
    rate?.seconds,
    ...(from ? [from] : []),
  ]);
