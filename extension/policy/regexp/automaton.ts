// Follows every way through a pattern at once, so the time is linear in the text. A backtracking engine
// tries them one by one, and a page could choose a text on which that never ends.
import type { Term } from "./syntax.js";

/** A point in the pattern. One with no `term` only forks. */
interface Point {
  readonly id: number;
  readonly term: Extract<Term, { test: RegExp }> | undefined;
  readonly next: Point[];
}

/** All the points that the text so far leads to. */
interface State {
  readonly points: readonly Point[];
  /** Stands for the last character, as far as a place can tell. Empty at the start. */
  readonly before: string;
  /** By the next character's code point. True is a match. */
  readonly after: Map<number, State | true>;
}

/** Points and steps that are remembered. Past this, the cache starts again. */
const CACHE_WEIGHT = 20_000;

/** Gives the first point of the pattern, and its last. */
function layOut(pattern: Term): [start: Point, end: Point] {
  let count = 0;
  const pointOf = (next: Point[], term?: Point["term"]): Point => ({ id: count++, term, next });

  function lead(term: Term, exit: Point): Point {
    if (term.kind === "choice")
      return pointOf(term.branches.map((branch) => branch.reduceRight((to, part) => lead(part, to), exit)));
    if (term.kind !== "repeat") return pointOf([exit], term);
    let { least } = term;
    let entry = exit;
    if (term.most === Infinity) {
      const loop = pointOf([exit]);
      const body = lead(term.term, loop);
      loop.next.push(body);
      entry = least-- > 0 ? body : loop;
    } else for (let copy = least; copy < term.most; copy++) entry = pointOf([lead(term.term, entry), exit]);
    for (let copy = 0; copy < least; copy++) entry = lead(term.term, entry);
    return entry;
  }

  const end = pointOf([]);
  return [lead(pattern, end), end];
}

function holdsAt(test: RegExp, text: string, index: number): boolean {
  test.lastIndex = index;
  return test.test(text);
}

/** One character of each sort that places tell apart. "ſ" is part of a word only where case is ignored. */
function sortOf(character: string): string {
  if (/\w/.test(character)) return "a";
  if (/\w/iu.test(character)) return "ſ";
  return /./u.test(character) ? " " : "\n";
}

/** Gives the function that tells whether the pattern matches anywhere in a text. */
export function matcherOf(pattern: Term): (text: string) => boolean {
  const [start, end] = layOut(pattern);
  const states = new Map<string, State>();
  let weight = 0;

  function stateOf(points: Point[], before: string): State {
    const key = before + points.map(({ id }) => id).join();
    if (!states.has(key)) {
      states.set(key, { points, before, after: new Map() });
      weight += points.length;
    }
    return states.get(key)!;
  }

  /** The points after `character`, or true if the pattern has ended before it. "" is the text's end. */
  function advance({ points, before }: State, character: string): Point[] | true {
    const reached = new Set([start, ...points]);
    const passed = new Set<Point>();
    for (const { term, next } of reached) {
      if (term?.kind === "character") {
        if (holdsAt(term.test, character, 0)) passed.add(next[0]!);
      } else if (!term || holdsAt(term.test, before + character, before.length))
        for (const point of next) reached.add(point);
    }
    return reached.has(end) || [...passed].sort((one, other) => one.id - other.id);
  }

  function step(state: State, code: number): State | true {
    if (++weight > CACHE_WEIGHT) {
      for (const { after } of states.values()) after.clear();
      states.clear();
      weight = 0;
    }
    const character = String.fromCodePoint(code);
    const points = advance(state, character);
    const next = points === true || stateOf(points, sortOf(character));
    state.after.set(code, next);
    return next;
  }

  return (text) => {
    let state = stateOf([], "");
    for (let index = 0; index < text.length;) {
      const code = text.codePointAt(index)!;
      const next: State | true = state.after.get(code) ?? step(state, code);
      if (next === true) return true;
      state = next;
      index += code > 0xffff ? 2 : 1;
    }
    return advance(state, "") === true;
  };
}
