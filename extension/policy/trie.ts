import { isDangerousKey, ROOT_APPROACH, urlTwins, type Approach } from "./dangerous.js";
import { ANY_KEY, ANY_STEPS, type Segment } from "./path.js";
import { grants, grantsAny, type CompiledRule } from "./rule.js";
import { CALL, type Step } from "./types.js";

/** A prefix that some rules' paths share. */
interface Node {
  readonly id: number;
  readonly segment: Segment | undefined;
  readonly children: Map<Segment, Node>;
  /** The rules whose path ends here. */
  readonly rules: CompiledRule[];
  /** The most segments spelled out by a granting rule that matches past this node, or -1 for no such rule. */
  onward: number;
  /** A rule at or below this node can hide something. */
  hides: boolean;
}

/** Where a path has got to among one site's rules, all of them matched at once. */
export interface Position {
  readonly nodes: readonly Node[];
  /** Set while the path may yet turn dangerous. */
  readonly approach: Approach | undefined;
  /** How many segments a granting rule must spell out to count here. Above 0 on a dangerous path. */
  readonly mustSpell: number;
  /** In a namespace of `chrome`: the keys that hold what `url` does. */
  readonly twins: readonly string[] | undefined;
}

/** Stand for the keys that no rule mentions, so that a page's choice of keys creates no new state. */
const OTHER_KEY: unique symbol = Symbol("other key");
const OTHER_DANGEROUS_KEY: unique symbol = Symbol("other dangerous key");
export type Move = Step | typeof OTHER_KEY | typeof OTHER_DANGEROUS_KEY;

/** Adds each `**` that can be entered without a step. A Set's iterator visits what is added meanwhile. */
function withEmptyMatches(nodes: Set<Node>): Node[] {
  for (const node of nodes) {
    const child = node.children.get(ANY_STEPS);
    if (child) nodes.add(child);
  }
  return [...nodes].sort((a, b) => a.id - b.id);
}

export function startPosition(rules: readonly CompiledRule[]): Position {
  let count = 0;
  const create = (segment?: Segment): Node => ({
    id: count++,
    segment,
    children: new Map(),
    rules: [],
    onward: -1,
    hides: false,
  });
  const root = create();

  for (const rule of rules) {
    const onward = grantsAny(rule) ? rule.spelled : -1;
    const hides = rule.omit !== undefined || rule.deny.includes("get") || rule.deny.includes("call");
    let node = root;
    for (const segment of rule.segments) {
      node.onward = Math.max(node.onward, onward);
      node.hides ||= hides;
      if (!node.children.has(segment)) node.children.set(segment, create(segment));
      node = node.children.get(segment)!;
    }
    node.rules.push(rule);
    node.hides ||= hides;
    if (node.segment === ANY_KEY || node.segment === ANY_STEPS) node.onward = Math.max(node.onward, onward);
  }
  return {
    nodes: withEmptyMatches(new Set([root])),
    approach: ROOT_APPROACH,
    mustSpell: 0,
    twins: undefined,
  };
}

export function toMove({ nodes, approach }: Position, step: Step): Move {
  if (step === CALL) return step;
  for (const node of nodes) if (node.children.has(step)) return step;
  if (!approach) return OTHER_KEY;
  if (approach.next.has(step)) return step;
  return isDangerousKey(approach, step) ? OTHER_DANGEROUS_KEY : OTHER_KEY;
}

export function advance({ nodes, approach, mustSpell, twins }: Position, move: Move): Position {
  const next = new Set<Node>();
  for (const node of nodes) {
    const stays = node.segment === ANY_STEPS || (node.segment === ANY_KEY && move === CALL);
    const exact = node.children.get(move as Segment);
    const wildcard = move === CALL ? undefined : node.children.get(ANY_KEY);
    for (const reached of [stays && node, exact, wildcard]) if (reached) next.add(reached);
  }
  const isKey = typeof move === "string";
  const turnsDangerous = approach && (isKey ? isDangerousKey(approach, move) : move === OTHER_DANGEROUS_KEY);
  return {
    nodes: withEmptyMatches(next),
    approach: isKey ? approach?.next.get(move) : undefined,
    mustSpell: turnsDangerous ? approach.depth + 1 : mustSpell,
    twins: twins ?? (isKey && approach ? urlTwins(approach, move) : undefined),
  };
}

export const positionKey = ({ nodes, approach, mustSpell, twins }: Position): string =>
  `${nodes.map((node) => node.id).join()} ${approach?.path} ${mustSpell} ${twins?.join()}`;

/** The rules whose path matches, in the policy's order, whether or not they spell out enough to grant. */
export const matchingRules = ({ nodes }: Position): CompiledRule[] =>
  nodes.flatMap((node) => node.rules).sort((a, b) => a.index - b.index);

export const reaches = (rule: CompiledRule, { mustSpell }: Position): boolean => rule.spelled >= mustSpell;

/** Whether a granting rule reaches some longer path. */
export function grantsBelow(position: Position): boolean {
  const { nodes, approach, mustSpell } = position;
  if (!nodes.some((node) => node.onward >= mustSpell)) return false;
  if (!approach) return true;
  // What lies ahead may all be dangerous, so look. An approach is at most four steps long.
  const keys = nodes.flatMap((node) => [...node.children.keys()].filter((key) => typeof key === "string"));
  return ([OTHER_KEY, CALL, ...keys] as const).some((move) => {
    const next = advance(position, move);
    return matchingRules(next).some((rule) => grantsAny(rule) && reaches(rule, next)) || grantsBelow(next);
  });
}

/** Whether a granting rule spells out the last key, and goes on below it or permits calling it. */
export const namesLastKey = (position: Position): boolean =>
  position.nodes.some(
    (node) =>
      typeof node.segment === "string" &&
      (node.onward >= position.mustSpell ||
        node.rules.some((rule) => grants(rule, "call") && reaches(rule, position))),
  );
