// Brings the table up to date with the browsers, and keeps what a review has decided.
import type { Browser, Row } from "../../extension/chrome/table/row.js";
import type { Facts } from "./facts.js";

export type Table = Readonly<Record<string, Row>>;

const unlessEmpty = <Value extends object>(value: Value): Value | undefined =>
  Object.keys(value).length > 0 ? value : undefined;

function refreshRow(old: Row | undefined, chromium: Facts | undefined, firefox: Facts | undefined): Row {
  const { shape } = (chromium ?? firefox)!;
  return {
    risk: old?.risk ?? "dangerous",
    words: old?.words ?? "",
    shape,
    firefoxShape: firefox?.shape === shape ? undefined : firefox?.shape,
    needs: { chromium: chromium?.needs, firefox: firefox?.needs },
    fuller: old?.fuller,
    args: unlessEmpty({ ...chromium?.args, ...firefox?.args, ...old?.args }),
    gives: unlessEmpty({ ...chromium?.gives, ...firefox?.gives, ...old?.gives }),
    focus: old?.focus,
    required: chromium?.required ?? firefox?.required,
    defaults: old?.defaults,
    spelled: old?.spelled,
    twins: unlessEmpty([...new Set([...(chromium?.twins ?? []), ...(firefox?.twins ?? [])])]),
    filters: chromium?.filters ?? firefox?.filters,
    responder: chromium?.responder ?? firefox?.responder,
    barred: old?.barred,
  };
}

/** A row that neither browser has any more is kept, since older browsers are still in use. */
export function refresh(table: Table, facts: Record<Browser, ReadonlyMap<string, Facts>>): Table {
  const rows = { ...table };
  for (const name of new Set([...facts.chromium.keys(), ...facts.firefox.keys()]))
    rows[name] = refreshRow(table[name], facts.chromium.get(name), facts.firefox.get(name));
  // Such as `system`, which only holds other namespaces.
  for (const name of Object.keys(rows)) {
    const holder = name.split(".")[0]!;
    rows[holder] ??= { risk: "dangerous", words: "", shape: "namespace", needs: {} };
  }
  return Object.fromEntries(Object.entries(rows).sort(([a], [b]) => (a < b ? -1 : 1)));
}
