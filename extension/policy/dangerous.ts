// What gives a page the extension's own powers, or the user's sessions. No wildcard reaches these.
// Under `chrome`, that is every key which the table does not rate lower, so a browser's next member is covered too.
import { DANGEROUS_FIELDS, ORDINARY_KEYS, URL_TWINS } from "./chrome-keys.js";
import { parsePattern, type Segment } from "./path.js";

/** Stands for the keys that a wildcard reaches and no rule names. No object has it. */
export const SOME_KEY = "\0";

/** A point on the way to some dangerous path, or to a method with dangerous fields. */
export interface Approach {
  readonly path: string;
  readonly depth: number;
  readonly next: Map<string, Approach>;
  /** The keys here that are not dangerous. Undefined if none is dangerous. */
  ordinary?: ReadonlySet<string>;
  /** Fields of this method's first argument that only a rule which spells it out allows. */
  fields?: readonly string[];
}

function buildApproaches(): Approach {
  const root: Approach = { path: "", depth: 0, next: new Map() };
  const approachTo = (name: string): Approach =>
    ["chrome", ...(name ? name.split(".") : [])].reduce((at, key) => {
      if (!at.next.has(key))
        at.next.set(key, { path: `${at.path}/${key}`, depth: at.depth + 1, next: new Map() });
      return at.next.get(key)!;
    }, root);
  for (const [name, keys] of Object.entries(ORDINARY_KEYS))
    approachTo(name).ordinary = new Set([...keys.split(" "), SOME_KEY]);
  for (const [name, fields] of Object.entries(DANGEROUS_FIELDS)) approachTo(name).fields = fields;
  return root;
}

export const ROOT_APPROACH: Approach = /* @__PURE__ */ buildApproaches();

export const isDangerousKey = ({ ordinary }: Approach, key: string): boolean =>
  !!ordinary && !ordinary.has(key);

/** If `key` is a namespace of `chrome`: the keys that `omit: ["url"]` hides in it too. */
export const urlTwins = (approach: Approach, key: string): readonly string[] | undefined =>
  approach.depth === 1 && Object.hasOwn(URL_TWINS, key) ? URL_TWINS[key]!.split(" ") : undefined;

/** Every key that is a twin in some namespace. */
export const allUrlTwins = (): string[] => Object.values(URL_TWINS).flatMap((keys) => keys.split(" "));

/** How many leading segments spell a dangerous path, or 0. */
export function dangerousLength(segments: readonly Segment[]): number {
  let approach: Approach | undefined = ROOT_APPROACH;
  for (const segment of segments) {
    if (!approach || typeof segment !== "string") break;
    if (isDangerousKey(approach, segment)) return approach.depth + 1;
    approach = approach.next.get(segment);
  }
  return 0;
}

/** Whether a path, or a rule's path, is a dangerous one or lies below one. */
export const isDangerous = (path: string): boolean => dangerousLength(parsePattern(path)) > 0;
