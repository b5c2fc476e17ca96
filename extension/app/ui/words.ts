// Paths in words that need no programming.
import { entryAt, membersReached } from "../../chrome/table/lookup.js";
import { type Risk, RISKS } from "../../chrome/table/row.js";
import { isDangerous } from "../../policy/dangerous.js";
import { parsePattern } from "../../policy/path.js";
import type { Action } from "../../policy/types.js";

export type { Risk };

export interface Description {
  readonly text: string;
  readonly risk: Risk;
}

const riskiest = (risks: readonly Risk[]): Risk => RISKS.findLast((risk) => risks.includes(risk)) ?? "low";

/** Uses none of the path's own text, which a site may have chosen. */
export function describe(path: string, action: Action): Description {
  const segments = parsePattern(path);
  const [root] = segments;
  if (typeof root === "string" && root !== "chrome")
    return { text: "Use something that this extension does not have", risk: "low" };
  const entry = entryAt(segments);
  const dangerous = isDangerous(path);
  if (dangerous && entry?.row.risk !== "dangerous")
    return { text: "Use a browser feature that this extension does not know", risk: "dangerous" };
  if (action === "enumerate" && !dangerous)
    return { text: "See the names of the features on offer", risk: "low" };
  if (!entry) return { text: "Use almost every browser feature on offer", risk: "high" };
  const { words, risk, spelled, shape } = entry.row;
  if (spelled && action === "call") return { text: spelled.words, risk: "dangerous" };
  if (shape !== "namespace") return { text: words, risk };
  return { text: words, risk: riskiest([risk, ...membersReached(path).map(({ row }) => row.risk)]) };
}

/** Gathers what has the same words, riskiest first. */
export function byDescription<Item extends { path: string; action: Action }>(
  items: readonly Item[],
  kindOf: (item: Item) => string = () => "",
): (Description & { key: string; items: Item[] })[] {
  const groups = new Map<string, Description & { key: string; items: Item[] }>();
  for (const item of items) {
    const description = describe(item.path, item.action);
    const key = `${kindOf(item)} ${description.risk} ${description.text}`;
    if (!groups.get(key)?.items.push(item)) groups.set(key, { ...description, key, items: [item] });
  }
  return [...groups.values()].sort((a, b) => RISKS.indexOf(b.risk) - RISKS.indexOf(a.risk));
}
