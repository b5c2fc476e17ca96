// The names and kinds in the table, which are light enough for a host to carry.
import { ORDINARY_KEYS } from "../../policy/chrome-keys.js";
import { patternText, type Segment } from "../../policy/path.js";
import { follow, mend, type Outline } from "../../policy/warnings/outline.js";
import { type MemberKind, usualKind } from "./kinds.js";
import { DANGEROUS_KEYS, UNUSUAL_KINDS } from "./names.js";

const keysIn = (lists: Readonly<Record<string, string>>, name: string): string[] =>
  Object.hasOwn(lists, name) ? lists[name]!.split(" ") : [];

const KEYS_BELOW: Partial<Record<MemberKind, readonly string[]>> = {
  event: ["addListener", "removeListener", "hasListener"],
  rules: ["addRules", "getRules", "removeRules"],
  setting: ["get", "set", "clear", "getResourceIdentifiers", "onChange"],
};

/** `name` is a path below `chrome`, such as `tabs.query`. */
function outlineOf(name: string, key: string): Outline {
  const listed = [...keysIn(ORDINARY_KEYS, name), ...keysIn(DANGEROUS_KEYS, name)];
  const holder = name.slice(0, Math.max(0, name.length - key.length - 1));
  const unusual = (Object.keys(UNUSUAL_KINDS) as MemberKind[]).find((kind) =>
    keysIn(UNUSUAL_KINDS[kind]!, holder).includes(key),
  );
  const kind = unusual ?? (listed.length > 0 ? "namespace" : usualKind(key));
  const keys = KEYS_BELOW[kind] ?? listed;
  const members = new Map<string, Outline>();
  return {
    kind: kind === "event" || kind === "method" || kind === "value" ? kind : "object",
    // The table does not list what an enumeration holds.
    complete: kind !== "value",
    keys: () => keys,
    member(below) {
      if (!members.has(below) && keys.includes(below))
        members.set(below, outlineOf(name ? `${name}.${below}` : below, below));
      return members.get(below);
    },
  };
}

let whole: Outline | undefined;

/** Every member that Chromium or Firefox has. */
export const chromeOutline = (): Outline => (whole ??= outlineOf("", ""));

/** For a path below `chrome` that names nothing in the table: that it does not, and the nearest that does. */
export function whyUnknown(path: readonly Segment[]): string | undefined {
  const { outline, length } = follow(chromeOutline(), path);
  if (typeof path[length] !== "string" || !outline.complete) return undefined;
  const meant = mend(chromeOutline(), path);
  return `neither browser has it${meant ? `; the nearest real path is ${patternText(["chrome", ...meant])}` : ""}`;
}
