// How a page came by a value. Rights are never stored: they follow from a trail and the present terms.
import { blocked, meet } from "../policy/meet.js";
import { CALL, type Cursor, type Step } from "../policy/types.js";

/** Stands for an object in the trails that pass through it, without keeping it alive. */
export interface Lease {
  revoked: boolean;
}

/** The rules for one connection. Each new policy and each revocation brings a new object. */
export interface Terms {
  readonly root: Cursor;
}

/** What a trail comes to under some terms. */
export interface Rights {
  readonly cursor: Cursor;
  /** An object on the way was revoked. */
  readonly revoked: boolean;
  /** The operation that gave the value would still be allowed. */
  readonly holds: boolean;
}

/** The record of an allowed operation. */
export interface Permit {
  /** The trails of the wrappers among its arguments. */
  readonly restsOn: readonly Trail[];
  readonly bytes: number;
  /** The operation took nothing from the page. */
  readonly isBare: boolean;
  holds(cursor: Cursor, terms: Terms): boolean;
  /** Whether the two record the same yes. */
  equals(other: Permit): boolean;
}

/** What a trail adds to its parent. */
type Hop =
  /** Where every trail starts. */
  | { kind: "root"; lease: Lease }
  /** A property of the object that `lease` stands for. */
  | { kind: "member"; step: string; lease: Lease }
  /** A place inside a copy. */
  | { kind: "part"; step: string; lease: Lease | undefined }
  /** What an operation gave: with the step `()` what it yields, and with none what it read. */
  | { kind: "outcome"; step: typeof CALL | undefined; lease: Lease | undefined; permit: Permit }
  /** Only what `other` allows too. */
  | { kind: "both"; other: Trail }
  /** Rights that no rule changes: what the content script exported, or what a confined object once had. */
  | { kind: "fixed"; step: string | undefined; lease: Lease | undefined; cursor: Cursor };

type AnyHop = Hop & {
  step?: Step | undefined;
  lease?: Lease | undefined;
  permit?: Permit;
  other?: Trail;
  cursor?: Cursor;
};

const LAPSED = blocked("The call that gave this value is no longer allowed");

/** A key may be a page's own text, of any size. So what is remembered of keys is kept short. */
const SHORT_KEY = 64;
const SHORT_TRAIL = 8;

export class Trail {
  readonly parent: Trail | undefined;
  readonly hop: AnyHop;
  /** Steps from the root. */
  readonly length: number;
  /** How many operations lie behind it that each took the result of the one before. */
  readonly depth: number;
  /** How many live things keep it, as the origin's budget counts them. */
  keepers = 0;
  /** Remembered by `labelOf`. */
  knownLabel: string | undefined;
  cursor = LAPSED;
  revoked = false;
  holds = false;
  #terms: Terms | undefined;
  #lastMember: readonly [Trail] | undefined;
  #lastOutcome: Trail | undefined;

  constructor(parent: Trail | undefined, hop: AnyHop) {
    this.parent = parent;
    this.hop = hop;
    this.length = Math.max((parent?.length ?? 0) + (hop.step === undefined ? 0 : 1), hop.other?.length ?? 0);
    this.depth = Math.max(parent?.depth ?? 0, hop.other?.depth ?? 0);
    if (hop.permit) for (const { depth } of hop.permit.restsOn) this.depth = Math.max(this.depth, depth + 1);
  }

  /** The trail of a property, as a list of one. The last is remembered, so that a run of calls shares it. */
  member(step: string, lease: Lease): readonly [Trail] {
    const last = this.#lastMember;
    if (last && last[0].hop.step === step && last[0].hop.lease === lease) return last;
    const made = [new Trail(this, { kind: "member", step, lease })] as const;
    if (step.length <= SHORT_KEY && this.length < SHORT_TRAIL) this.#lastMember = made;
    return made;
  }

  /** The trail of what an operation gave. The last is remembered here too, unless it holds a page's data. */
  outcome(step: typeof CALL | undefined, lease: Lease | undefined, permit: Permit): Trail {
    const last = this.#lastOutcome;
    if (last && last.hop.step === step && last.hop.lease === lease && permit.equals(last.hop.permit!))
      return last;
    const made = new Trail(this, { kind: "outcome", step, lease, permit });
    if (permit.isBare && this.length < SHORT_TRAIL) this.#lastOutcome = made;
    return made;
  }

  /** Every trail that this one's rights depend on. */
  get restsOn(): readonly Trail[] {
    const { other, permit } = this.hop;
    if (!this.parent) return [];
    const more = other ? [other] : permit?.restsOn;
    return more?.length ? [this.parent, ...more] : [this.parent];
  }

  /** A loop, since trails are too long for recursion. */
  under(terms: Terms): Rights {
    if (this.#terms === terms) return this;
    const isStale = (trail: Trail): boolean => trail.#terms !== terms;
    for (const stale: Trail[] = [this]; stale.length > 0;) {
      const waiting = stale.length;
      const trail = stale.at(-1)!;
      if (isStale(trail)) for (const earlier of trail.restsOn) if (isStale(earlier)) stale.push(earlier);
      if (stale.length === waiting) stale.pop()!.#update(terms);
    }
    return this;
  }

  /** All that it rests on is up to date. */
  #update(terms: Terms): void {
    if (this.#terms === terms) return;
    const { hop } = this;
    let { cursor, revoked, holds }: Rights = this.parent ?? {
      cursor: terms.root,
      revoked: false,
      holds: true,
    };
    if (hop.kind === "member") {
      cursor = cursor.step(hop.step);
      // Walking to a member is no permission to have it.
      holds = false;
    } else if (hop.kind === "part") {
      cursor = cursor.step(hop.step);
      holds &&= !cursor.hidden;
    } else if (hop.kind === "outcome") {
      holds = hop.permit.holds(cursor, terms);
      if (hop.step) cursor = holds ? cursor.step(CALL) : LAPSED;
    } else if (hop.kind === "both") {
      cursor = meet([cursor, hop.other.cursor]);
      revoked ||= hop.other.revoked;
      holds &&= hop.other.holds;
    } else if (hop.kind === "fixed") cursor = hop.cursor;
    this.cursor = cursor;
    this.revoked = revoked || hop.lease?.revoked === true;
    this.holds = holds;
    this.#terms = terms;
  }
}

/** Whether what came by this trail may go on: a callback, a stream, a call that has not ended. */
export function isLive(trail: Trail, terms: Terms): boolean {
  const { holds, revoked } = trail.under(terms);
  return holds && !revoked;
}

/** Trails of one value, at most. Dropping one can only cost the page a right. */
export const MOST_TRAILS = 64;

/** A list of trails has the rights of any of them. This gives the rights that two lists share, under the first's paths. */
export const both = (first: readonly Trail[], second: readonly Trail[]): Trail[] =>
  first
    .flatMap((one) => second.map((other) => (one === other ? one : new Trail(one, { kind: "both", other }))))
    .slice(0, MOST_TRAILS);

/** Like `filter`, but the usual list of one is not copied. */
export function where(trails: readonly Trail[], isKept: (trail: Trail) => boolean): readonly Trail[] {
  if (trails.length !== 1) return trails.filter(isKept);
  return isKept(trails[0]!) ? trails : [];
}
