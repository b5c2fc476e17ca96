// The text of the table, and of the parts of it that are shipped or shown on their own.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { format, resolveConfig } from "prettier";
import { type MemberKind, usualKind } from "../../extension/chrome/table/kinds.js";
import type { Call, Places, Row } from "../../extension/chrome/table/row.js";
import type { Table } from "./refresh.js";

const fromRoot = (path: string): string => fileURLToPath(new URL(`../../${path}`, import.meta.url));

const GENERATED = `// Generated from extension/chrome/table/rows.ts by "npm run chrome-table". Do not edit.`;

/** One entry on each line, so that a change to a row is one line of a diff. */
const lines = (entries: Iterable<readonly [string, unknown]>): string =>
  `{\n${Array.from(entries, ([key, value]) => `  ${JSON.stringify(key)}: ${literal(value)},\n`).join("")}}`;

const literal = (value: unknown): string =>
  JSON.stringify(value, null, 1)
    .replace(/^ *"([a-z]\w*)":/gim, "$1:")
    .replace(/\[\n */g, "[")
    .replace(/\n *\]/g, "]")
    .replace(/\n */g, " ");

const holderOf = (name: string): string => name.slice(0, Math.max(0, name.lastIndexOf(".")));
const keyOf = (name: string): string => name.slice(name.lastIndexOf(".") + 1);

function grouped<Value>(pairs: (readonly [string, Value])[]): [string, Value[]][] {
  const groups = new Map<string, Set<Value>>();
  for (const [key, value] of pairs) groups.set(key, (groups.get(key) ?? new Set<Value>()).add(value));
  return Array.from(groups, ([key, values]) => [key, [...values]]);
}

/** The dangerous rows that lie in no dangerous namespace. */
const outermostDangerous = (table: Table): string[] =>
  Object.keys(table).filter(
    (name) => table[name]!.risk === "dangerous" && table[holderOf(name)]?.risk !== "dangerous",
  );

function forPolicy(table: Table): string {
  const rows = Object.entries(table);
  const ordinary = rows.filter(([, { risk }]) => risk !== "dangerous");
  const spaced = (groups: [string, string[]][]): [string, string][] =>
    groups.map(([key, values]) => [key, values.join(" ")]);
  const keys = grouped(ordinary.map(([name]) => [holderOf(name), keyOf(name)]));
  const twins = grouped(
    rows.flatMap(([name, row]) => (row.twins ?? []).map((twin) => [name.split(".")[0]!, twin])),
  );
  const fields = rows.flatMap(([name, { spelled }]) => (spelled ? [[name, spelled.fields] as const] : []));
  return `${GENERATED}

/** For \`chrome\` and each namespace in it, the keys that are not dangerous. */
// prettier-ignore
export const ORDINARY_KEYS: Readonly<Record<string, string>> = ${lines(spaced(keys))};

/** For each namespace, the other keys under which it gives the address that \`url\` does. */
// prettier-ignore
export const URL_TWINS: Readonly<Record<string, string>> = ${lines(spaced(twins))};

/** Fields of a method's first argument that only a rule which spells the method out allows. */
// prettier-ignore
export const DANGEROUS_FIELDS: Readonly<Record<string, readonly string[]>> = ${lines(fields)};
`;
}

function withoutData<Kind>(places: Places<Kind> | undefined): Places<Kind> | undefined {
  const entries = Object.entries(places ?? {}).filter(([, kind]) => kind !== "data");
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** The catalog tells the other shapes by looking at the member. */
const TOLD_SHAPES = ["callback", "requiredCallback", "constructor", "port", "rules"];

function callOf({ shape, args, gives, focus, required, defaults, barred }: Row): Call {
  const told = TOLD_SHAPES.includes(shape) ? shape : undefined;
  return {
    shape: told,
    args: withoutData(args),
    gives: withoutData(gives),
    focus,
    required,
    defaults,
    barred,
  };
}

function forCatalog(table: Table): string {
  const rows = Object.entries(table);
  const calls = grouped(rows.map(([name, row]) => [JSON.stringify(callOf(row)), name]))
    .filter(([call]) => call !== "{}")
    .map(([call, names]) => [names.join(" "), JSON.parse(call)] as const);
  const brought = grouped(
    rows.flatMap(([name, { shape, needs }]) =>
      (shape === "namespace" ? Object.values(needs) : [])
        .flatMap((list) => list?.[0]?.split("|") ?? [])
        .filter((permission) => /^[\w.]+$/.test(permission))
        .map((permission) => [permission, name] as const),
    ),
  );
  const namespaces = brought.flatMap(([permission, names]) => {
    const outermost = names.filter((name) => !names.includes(holderOf(name)));
    return outermost.map((name) => [name, permission] as const);
  });
  return `${GENERATED}
import type { Call } from "./row.js";

/** Members, with spaces between them, and how to serve them. The rest need nothing special. */
// prettier-ignore
export const CALLS: Readonly<Record<string, Call>> = ${lines(calls)};

/** Each namespace that a permission brings, with those that do. */
// prettier-ignore
export const BROUGHT_BY: Readonly<Record<string, readonly string[]>> = ${lines(grouped(namespaces))};
`;
}

const KINDS: readonly string[] = ["namespace", "value", "setting", "event", "rules"] satisfies MemberKind[];

function forOutline(table: Table): string {
  const byHolder = (names: string[]): [string, string][] =>
    grouped(names.map((name) => [holderOf(name), keyOf(name)])).map(([holder, keys]) => [
      holder,
      keys.join(" "),
    ]);
  const names = Object.keys(table);
  const holders = new Set(names.map(holderOf));
  const unusual = grouped(
    names.flatMap((name) => {
      const { shape } = table[name]!;
      const kind = KINDS.includes(shape) ? shape : "method";
      return kind === (holders.has(name) ? "namespace" : usualKind(keyOf(name)))
        ? []
        : [[kind, name] as const];
    }),
  );
  return `${GENERATED}
import type { MemberKind } from "./kinds.js";

/** For \`chrome\` and each namespace in it, the keys that ORDINARY_KEYS leaves out. */
// prettier-ignore
export const DANGEROUS_KEYS: Readonly<Record<string, string>> = ${lines(byHolder(names.filter((name) => table[name]!.risk === "dangerous")))};

/** By kind and then by namespace, the keys that are not what they look like. */
// prettier-ignore
export const UNUSUAL_KINDS: { readonly [Kind in MemberKind]?: Readonly<Record<string, string>> } = ${lines(unusual.map(([kind, list]) => [kind, Object.fromEntries(byHolder(list))]))};
`;
}

const forReview = (
  table: Table,
): string => `// Every member of chrome.* in Chromium and Firefox. row.ts describes the columns.
// "npm run chrome-table" adds rows and rewrites what the browsers' schemas decide. Edit the other columns here:
// risk, words, fuller, focus, defaults, spelled, barred, and the places in args and gives. They are model-labelled.
import type { Row } from "./row.js";

// prettier-ignore
export const ROWS: Readonly<Record<string, Row>> = ${lines(Object.entries(table))};
`;

async function forDocs(table: Table, file: string): Promise<string> {
  const code = (names: string[]): string => names.map((name) => `\`${name}\``).join(", ");
  const dangerous = grouped(outermostDangerous(table).map((name) => [holderOf(name), keyOf(name)]))
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([holder, keys]) => `| \`chrome${holder && "."}${holder}\` | ${code(keys)} |`);
  const barred = grouped(
    Object.entries(table).flatMap(([name, row]) =>
      row.barred && !table[holderOf(name)]?.barred ? [[row.barred, name] as const] : [],
    ),
  ).map(([reason, names]) => `| ${code(names)} | ${reason[0]!.toUpperCase()}${reason.slice(1)} |`);
  const tables: Record<string, string[]> = {
    dangerous: ["| Under | Dangerous |", "| - | - |", ...dangerous],
    barred: ["| Out of reach | Why |", "| - | - |", ...barred],
  };
  const text = readFileSync(file, "utf8").replace(
    /(<!-- generated: (\w+) -->)[^]*?(<!-- end -->)/g,
    (_, start: string, name: string, end: string) => `${start}\n\n${tables[name]!.join("\n")}\n\n${end}`,
  );
  return format(text, { ...(await resolveConfig(file)), filepath: file });
}

/** Each file that follows from the table, with its text. */
export async function outputsOf(table: Table): Promise<[file: string, text: string][]> {
  const docs = fromRoot("docs/chrome.md");
  return [
    [fromRoot("extension/chrome/table/rows.ts"), forReview(table)],
    [fromRoot("extension/chrome/table/calls.ts"), forCatalog(table)],
    [fromRoot("extension/chrome/table/names.ts"), forOutline(table)],
    [fromRoot("extension/policy/chrome-keys.ts"), forPolicy(table)],
    [docs, await forDocs(table, docs)],
  ];
}
