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
  readonly next: Pick<Map<string, Approach>, "get" | "has">;
  /** The keys here that are not dangerous. Undefined if none is dangerous. */
  ordinary?: ReadonlySet<string>;
  /** Fields of this method's first argument that only a rule which spells it out allows. */
  fields?: readonly string[];
}

function buildChrome(): Approach {
  interface Draft extends Approach {
    readonly next: Map<string, Draft>;
  }
  const chrome: Draft = { path: "/chrome", depth: 1, next: new Map() };
  const approachTo = (name: string): Draft =>
    (name ? name.split(".") : []).reduce((at, key) => {
      if (!at.next.has(key))
        at.next.set(key, { path: `${at.path}/${key}`, depth: at.depth + 1, next: new Map() });
      return at.next.get(key)!;
    }, chrome);
  for (const [name, keys] of Object.entries(ORDINARY_KEYS))
    approachTo(name).ordinary = new Set([...keys.split(" "), SOME_KEY]);
  for (const [name, fields] of Object.entries(DANGEROUS_FIELDS)) approachTo(name).fields = fields;
  return chrome;
}

let chromeApproach: Approach | undefined;

/** What lies below `chrome` is built when a path first goes there. */
export const ROOT_APPROACH: Approach = {
  path: "",
  depth: 0,
  next: {
    has: (key) => key === "chrome",
    get: (key) => (key === "chrome" ? (chromeApproach ??= buildChrome()) : undefined),
  },
};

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
