import { allUrlTwins } from "./dangerous.js";
import { blocked } from "./meet.js";
import { ANY_STEPS } from "./path.js";
import type { CompiledRule } from "./rule.js";
import {
  advance,
  grantsBelow,
  matchingRules,
  namesLastKey,
  positionKey,
  reaches,
  startPosition,
  toMove,
  type Move,
  type Position,
} from "./trie.js";
import { CALL, type Action, type Cursor, type Step, type Verdict } from "./types.js";
import { judge, type Ruling } from "./verdict.js";

/**
 * Transitions remembered for a site, beyond those its rules spell out. Rules with several `**` can
 * combine into very many states; past this, cursors are worked out afresh rather than kept.
 */
const SPARE_TRANSITIONS = 4096;

interface Memo {
  readonly states: Map<string, State>;
  /** Every key that some rule omits, so that other keys skip the search. */
  readonly omitted: ReadonlySet<string>;
  room: number;
}

/** The nodes at which a rule may yet hide a key. A `**` that follows a node is in the position by itself. */
const hidingNodes = ({ nodes }: Position): number[] =>
  nodes
    .filter(
      ({ segment, hides, children }) =>
        (segment === ANY_STEPS && hides) ||
        [...children].some(([next, child]) => child.hides && next !== ANY_STEPS && next !== CALL),
    )
    .map(({ id }) => id);

/** A state of the automaton for one site's rules, built when a path first arrives at it. */
class State implements Cursor {
  readonly hidden: boolean;
  readonly filters: boolean;
  readonly leads: boolean;
  readonly named: boolean;

  readonly #memo: Memo;
  readonly #position: Position;
  /** The rules with `omit` that match this path or a prefix of it. */
  readonly #omitting: readonly CompiledRule[];
  readonly #askedOnTheWay: CompiledRule | undefined;
  readonly #asksGet: CompiledRule | undefined;
  readonly #blockedKeys: Cursor | undefined;
  readonly #blockedCall: Cursor | undefined;
  readonly #next = new Map<Move, Cursor>();
  readonly #rulings = new Map<Action, Ruling>();
  #filterId: string | undefined;

  constructor(memo: Memo, position: Position, omitting: readonly CompiledRule[], asked?: CompiledRule) {
    const matching = matchingRules(position);
    const reaching = matching.filter((rule) => reaches(rule, position));
    const blockedBy = (action: Action): Cursor | undefined => {
      const denying = matching.find((rule) => rule.deny.includes(action));
      return denying && blocked(`${denying.label} denies ${action} on the way`);
    };

    this.#memo = memo;
    this.#position = position;
    this.#omitting = [...new Set([...omitting, ...reaching.filter((rule) => rule.omit)])].sort(
      (a, b) => a.index - b.index,
    );
    this.#askedOnTheWay = asked;
    this.#asksGet = reaching.find((rule) => rule.ask.includes("get"));
    this.#blockedKeys = blockedBy("get");
    this.#blockedCall = blockedBy("call");

    this.hidden = this.#blockedKeys !== undefined;
    this.filters = this.#omitting.length > 0 || position.nodes.some((node) => node.hides);
    this.leads = !this.hidden && grantsBelow(position);
    this.named = namesLastKey(position);
  }

  get filterId(): string {
    if (this.hidden) return "everything";
    const twins = this.#omitting.some((rule) => rule.omit!.has("url")) ? this.#position.twins : undefined;
    return (this.#filterId ??= `${hidingNodes(this.#position)} ${this.#omitting.map((rule) => rule.index)} ${twins}`);
  }

  step(step: Step): Cursor {
    return (
      (step === CALL ? this.#blockedCall : this.#blockedKeys) ?? this.#next.get(step) ?? this.#find(step)
    );
  }

  decide(action: Action, args?: readonly unknown[]): Verdict {
    let ruling = this.#rulings.get(action);
    if (!ruling) this.#rulings.set(action, (ruling = judge(this.#position, action, this.#askedOnTheWay)));
    return args && ruling.withArgs ? ruling.withArgs(args) : ruling.verdict;
  }

  #find(step: Step): Cursor {
    if (step !== CALL && this.#memo.omitted.has(step)) {
      const isTwin = this.#position.twins?.includes(step);
      for (const rule of this.#omitting) {
        if (rule.omit!.has(step) || (isTwin && rule.omit!.has("url")))
          return this.#remember(step, blocked(`${rule.label} omits this key`));
      }
    }
    const move = toMove(this.#position, step);
    return this.#next.get(move) ?? this.#remember(move, this.#enter(move));
  }

  #enter(move: Move): State {
    const position = advance(this.#position, move);
    const asked = this.#askedOnTheWay ?? (move === CALL ? undefined : this.#asksGet);
    const key = `${positionKey(position)} ${this.#omitting.map((rule) => rule.index).join()} ${asked?.index}`;
    const state = this.#memo.states.get(key) ?? new State(this.#memo, position, this.#omitting, asked);
    if (this.#memo.room > 0) this.#memo.states.set(key, state);
    return state;
  }

  #remember(move: Move, cursor: Cursor): Cursor {
    if (this.#memo.room > 0) {
      this.#memo.room--;
      this.#next.set(move, cursor);
    }
    return cursor;
  }
}

/** The cursor at the empty path, for the rules that apply to one site. */
export function rootCursor(rules: readonly CompiledRule[]): Cursor {
  const room = rules.reduce((sum, rule) => sum + 4 * rule.segments.length, SPARE_TRANSITIONS);
  const omitted = new Set(rules.flatMap((rule) => [...(rule.omit ?? [])]));
  if (omitted.has("url")) for (const twin of allUrlTwins()) omitted.add(twin);
  return new State({ states: new Map(), omitted, room }, startPosition(rules), []);
}
