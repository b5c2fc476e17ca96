// What goes into the gate, what comes out, and what it needs from its host.
import type { Member } from "../../policy/check.js";
import type { Action, CompiledPolicy, RateLimit, Site } from "../../policy/types.js";
import type { Caller } from "./caller.js";
import type { Lease, Trail } from "../trail.js";

/** A privileged value. The page has the rights of any of its trails. */
export interface Target {
  readonly value: unknown;
  readonly trails: readonly Trail[];
  /** For a function: the object that it was read from, and under which key. */
  readonly receiver?: unknown;
  readonly key?: string | undefined;
}

/** A function with the `this` that it is called on. */
export type Callee = Omit<Target, "trails">;

/** What the page passed, as privileged code will get it. */
export interface Arguments {
  readonly values: unknown[];
  /** The wrappers among them, at any depth. */
  readonly wrappers: readonly Target[];
  /** A schema is about to be checked: replaces each value that the page could still change by a copy. */
  copy?(): void;
  /** The operation is allowed and about to run. `yields` is where its callbacks' arguments will stand. */
  admit(yields: readonly Trail[], callee: Callee | undefined): void;
}

export interface Call {
  readonly type: "call" | "new";
  readonly args: Arguments;
  /** A wrapper that the page gave as `this`. */
  readonly self?: Target | undefined;
}

export type Write = { readonly type: "set"; readonly args: Arguments } | { readonly type: "remove" };

/** The last key of the path names the property, except for `keys`, whose path names the object. */
export type Operation = { readonly type: "get" | "has" } | { readonly type: "keys" } | Write | Call;

export interface Outcome extends Target {
  /** Privileged code threw `value`. */
  readonly threw: boolean;
  /** A property's objects cross by reference. A result's plain data is copied, and so is that under a "copy" entry. */
  readonly source: "property" | "copy" | "result";
  /** For the page's console. */
  readonly warning?: string | undefined;
}

/** An answer that holds nothing privileged. */
export const plain = (value: unknown, warning?: string): Outcome => ({
  value,
  trails: [],
  threw: false,
  source: "result",
  warning,
});

/** One decision of the gate. It never holds an argument or a result. */
export interface Decision {
  readonly origin: string;
  /** Present when the caller is the extension's content script on that origin. */
  readonly from?: "content";
  readonly path: string;
  readonly action: Action;
  readonly allowed: boolean;
  readonly reason: string;
}

/** A denial, with what it takes to tell the author why. */
export interface Denial {
  readonly site: Site;
  readonly trail: Trail;
  readonly action: Action;
  readonly reason: string;
  /** Where the gate stopped, which may be short of the trail's end. */
  readonly member: Member | undefined;
}

/** An operation that an `ask` rule covers. */
export interface Question {
  readonly caller: Caller;
  readonly path: string;
  readonly action: Action;
}

/** Only `true` consents. */
export type AskHandler = (question: Question) => boolean | Promise<boolean>;

/** What all the gates of one host share. */
export interface HostState {
  readonly roots: object;
  readonly policy: CompiledPolicy;
  readonly limits: { readonly pathLength: number };
  readonly ask: AskHandler | undefined;
  readonly rates: {
    /** The first of `rates` that has no room for one more use. */
    spent(caller: Caller, rates: readonly RateLimit[]): RateLimit | undefined;
    count(caller: Caller, rates: readonly RateLimit[]): void;
  };
  readonly decisionListeners: ReadonlySet<unknown>;
  report(decision: Decision): void;
  readonly observer: { denied(denial: Denial): void } | undefined;
  leaseOf(value: object): Lease;
  isRevoked(value: unknown): boolean;
}

/** The part of an origin's budget that the gate draws on. */
export interface Costs {
  charge(work: number): void;
  /** Throws `LIMIT` if there is no room. */
  keep(bytes: number, trails: readonly Trail[]): void;
  free(bytes: number, trails: readonly Trail[]): void;
}

/** What one gate needs from its connection. */
export interface GateOptions {
  readonly caller: Caller;
  readonly site: Site;
  readonly costs: Costs;
  /** Whether a property's value would reach the page as a wrapper, which shows nothing by itself. */
  wraps(value: object): boolean;
  /** Privileged code is about to get the object of one of the page's wrappers. */
  accepted(wrapper: Target): void;
}
