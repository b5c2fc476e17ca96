// Questions about the whole table. A host does not import this, so that it need not carry the words and permissions.
import { dangerousLength } from "../../policy/dangerous.js";
import { ANY_KEY, ANY_STEPS, isStep, parsePattern, type Segment } from "../../policy/path.js";
import { CALL, type Step } from "../../policy/types.js";
import type { Browser, Row, Shape } from "./row.js";
import { ROWS } from "./rows.js";

export interface Entry {
  /** Such as `tabs.create`. */
  readonly name: string;
  /** Its path, from `chrome`. */
  readonly keys: readonly string[];
  readonly row: Row;
}

const entryOf = (name: string): Entry => ({ name, keys: ["chrome", ...name.split(".")], row: ROWS[name]! });

/** Every row but the namespaces'. */
export const MEMBERS: readonly Entry[] = Object.keys(ROWS)
  .map(entryOf)
  .filter(({ row }) => row.shape !== "namespace");

const LISTENING = ["addListener", "removeListener", "hasListener"];

const METHODS_BELOW = new Map<Shape, string[][]>([
  ["event", LISTENING.map((key) => [key])],
  ["rules", [["addRules"], ["getRules"], ["removeRules"]]],
  [
    "setting",
    [["get"], ["set"], ["clear"], ["getResourceIdentifiers"], ...LISTENING.map((key) => ["onChange", key])],
  ],
]);

/** The paths that can be called, from a member of this shape. */
export const callsBelow = (shape: Shape): string[][] => METHODS_BELOW.get(shape) ?? [[]];

/** The last row that a path spells out, and the rest of the path. */
export function entryAt(segments: readonly Segment[]): (Entry & { rest: Segment[] }) | undefined {
  let name: string | undefined;
  let length = 1;
  for (; segments[0] === "chrome"; length++) {
    const key = segments[length];
    const next = name ? `${name}.${String(key)}` : key;
    if (typeof key !== "string" || key.includes(".") || !Object.hasOwn(ROWS, next!)) break;
    name = next as string;
  }
  return name === undefined ? undefined : { ...entryOf(name), rest: segments.slice(length) };
}

/** Whether a rule's path leads to `steps`, or along them and on into what lies below. */
function meets(segments: readonly Segment[], steps: readonly Step[]): boolean {
  const [head, ...rest] = segments;
  if (head === undefined || steps.length === 0) return true;
  if (head === ANY_STEPS) return meets(rest, steps) || (steps[0] !== CALL && meets(segments, steps.slice(1)));
  return (head === ANY_KEY ? steps[0] !== CALL : head === steps[0]) && meets(rest, steps.slice(1));
}

/** The members that an `allow` or `ask` rule on this path has to do with. */
export function membersReached(path: string): Entry[] {
  const segments = parsePattern(path);
  const spelled = [...segments, ANY_KEY as Segment].findIndex((segment) => !isStep(segment));
  return MEMBERS.filter(({ keys, row: { shape } }) => {
    if (!meets(segments, keys) || dangerousLength(keys) > spelled) return false;
    if (shape === "value") return true;
    // A last `*` after a method's name is loose, but plain in its meaning.
    const isLoose = spelled === keys.length;
    return isLoose || callsBelow(shape).some((below) => meets(segments, [...keys, ...below, CALL]));
  });
}

/** Why a member cannot work in a browser, given which of its needs can be met. Undefined if it can. */
export function obstacleTo(
  { row }: Entry,
  browser: Browser,
  canHave: (need: string) => boolean,
): string | undefined {
  const needs = row.needs[browser];
  if (row.barred) return `no page can use it, as ${row.barred}`;
  if (!needs) return "that browser does not have it";
  const unmet = needs.find((need) => need.startsWith("only:") || !need.split("|").some(canHave));
  if (unmet === undefined) return undefined;
  if (unmet.startsWith("only:")) return `it is only for ${unmet.slice("only:".length)}`;
  if (unmet.startsWith("manifest:")) return `it needs the manifest key "${unmet.slice("manifest:".length)}"`;
  return `it needs the permission "${unmet.split("|")[0]}"`;
}

/** Whether a need goes under `permissions` in a manifest. */
export const isPermission = (need: string): boolean => /^[\w.]+$/.test(need);

/** Every permission that some member needs in this browser. */
export function allPermissions(browser: Browser): string[] {
  const needs = MEMBERS.flatMap(({ row }) =>
    row.needs[browser] ? [...row.needs[browser], row.fuller ?? ""] : [],
  );
  return [...new Set(needs.map((need) => need.split("|")[0]!).filter(isPermission))].sort();
}
