// The policy's own warnings, and those that take the table.
import { lintPolicy, warning, type Warning } from "../../policy/lint.js";
import { normalisePolicy } from "../../policy/normalise.js";
import { parsePattern } from "../../policy/path.js";
import { suggest } from "../../policy/problem.js";
import type { Policy, Rule } from "../../policy/types.js";
import { entryAt } from "./lookup.js";
import { ROWS } from "./rows.js";

function tableWarning({ path, allow = [], ask = [], args }: Rule, index: number): Warning | undefined {
  const segments = parsePattern(path);
  if (segments[0] !== "chrome" || allow.length + ask.length === 0) return undefined;
  const place = ["rules", index, "path"];
  const entry = entryAt(segments);
  const [next] = entry?.rest ?? segments.slice(1);

  if (typeof next === "string" && (!entry || entry.row.shape === "namespace")) {
    const prefix = entry ? `${entry.name}.` : "";
    const keys = Object.keys(ROWS).flatMap((name) =>
      name.startsWith(prefix) ? [name.slice(prefix.length)] : [],
    );
    const closest = suggest(next, keys);
    const fix = closest.startsWith("did you mean") ? closest : "check its spelling";
    return warning("unknown", place, `${path} is in neither browser, so it counts as dangerous; ${fix}`);
  }
  if (entry?.row.barred)
    return warning("dead", place, `no page can use ${path}, as ${entry.row.barred}; remove it`);
  if (entry?.row.spelled && !args && [...allow, ...ask].includes("call")) {
    const fields = entry.row.spelled.fields.join(", ");
    const problem = `${path} with ${fields} lends a page the user's sessions; add "args" that refuse them`;
    return warning("dangerous", place, problem);
  }
  return undefined;
}

export function lintWithTable(policy: Policy): Warning[] {
  const general = lintPolicy(policy);
  const added = normalisePolicy(policy).rules.map(tableWarning);
  // The table's word on a path is the more exact one.
  const kept = general.filter(({ kind, place }) => kind !== "dangerous" || !added[place[1] as number]);
  return [...kept, ...added.filter((one) => one !== undefined)].sort(
    (a, b) => (a.place[1] as number) - (b.place[1] as number),
  );
}
