// The policy's own warnings, and those that take the whole table.
import { lintPolicy } from "../../policy/lint.js";
import { normalisePolicy } from "../../policy/normalise.js";
import { parsePattern } from "../../policy/path.js";
import type { Policy, Rule } from "../../policy/types.js";
import { OPEN, type Outline } from "../../policy/warnings/outline.js";
import { warning, type Warning } from "../../policy/warnings/warning.js";
import { entryAt } from "./lookup.js";
import { chromeOutline } from "./outline.js";

const ROOTS: Outline = {
  ...OPEN,
  keys: () => ["chrome"],
  member: (key) => (key === "chrome" ? chromeOutline() : undefined),
};

function tableWarning({ path, allow = [], ask = [], args }: Rule, index: number): Warning | undefined {
  if (allow.length + ask.length === 0) return undefined;
  const place = ["rules", index, "path"];
  const row = entryAt(parsePattern(path))?.row;
  if (row?.barred) return warning("dead", place, `no page can use ${path}, as ${row.barred}; remove it`);
  if (row?.spelled && !args && [...allow, ...ask].includes("call")) {
    const fields = row.spelled.fields.join(", ");
    const problem = `${path} with ${fields} lends a page the user's sessions; add "args" that refuse them`;
    return warning("dangerous", place, problem);
  }
  return undefined;
}

export function lintWithTable(policy: Policy): Warning[] {
  const general = lintPolicy(policy, ROOTS);
  const added = normalisePolicy(policy).rules.map(tableWarning);
  // The table's word on a path is the more exact one.
  const kept = general.filter(({ kind, place }) => kind !== "dangerous" || !added[place[1] as number]);
  return [...kept, ...added.filter((one) => one !== undefined)].sort(
    (a, b) => (a.place[1] as number) - (b.place[1] as number),
  );
}
