export type Action = "get" | "set" | "call" | "enumerate";

export type OnDenied = "silent" | "warn" | "throw";

export type JsonSchema = boolean | { readonly [keyword: string]: unknown };

export interface Rate {
  readonly calls: number;
  readonly seconds: number;
}

export interface Rule {
  readonly origins: readonly string[];
  /** The rule is for the extension's content script on those origins, and not for their pages. */
  readonly from?: "content";
  readonly path: string;
  readonly allow?: readonly Action[];
  readonly ask?: readonly Action[];
  readonly deny?: readonly Action[];
  readonly args?: readonly JsonSchema[];
  readonly omit?: readonly string[];
  readonly rate?: Rate;
  readonly frames?: boolean;
}

export interface Policy {
  readonly version: 1;
  readonly onDenied?: OnDenied;
  readonly rules: readonly Rule[];
}

/** The step from a function to what calling it yields, written `()`. No property key can equal it. */
export const CALL: unique symbol = Symbol("()");

export type Step = string | typeof CALL;

/** The origin of the extension's own pages and background. Only this name matches it, and no wildcard. */
export const SELF = "self";

/** Who is asking, as the browser reports it. */
export interface Site {
  readonly origin: string;
  /** True for a frame inside a top page of another origin. */
  readonly framed: boolean;
  /** Set for the extension's content script on that origin. */
  readonly from?: "content" | undefined;
}

/** A rule's `rate`. The id depends only on what is counted, so a count outlives `setPolicy`. */
export interface RateLimit extends Rate {
  readonly id: string;
}

export interface Verdict {
  readonly effect: "allow" | "ask" | "deny";
  /** For the decision log. Names the rule; never holds an argument's value. */
  readonly reason: string;
  /** The rates of every matching allow and ask rule. */
  readonly rates: readonly RateLimit[];
  /** True when a matching allow or ask rule has `args` or `rate`. */
  readonly conditional: boolean;
  /** Empty unless arguments matter here. Two verdicts with the same text treat the same arguments alike. */
  readonly schemas: string;
  /** True when a deny rule or an `omit` is the cause, rather than the lack of an allowing rule. */
  readonly explicit: boolean;
  /** Set on a denial where part of the rules would ask, as a top page's may for a frame that is denied. */
  readonly wouldAsk?: boolean;
}

/** What one site's rules say at one path. Immutable, and shared between equivalent paths. */
export interface Cursor {
  step(step: Step): Cursor;
  /** Pure. Without `args`, argument schemas are taken as met. */
  decide(action: Action, args?: readonly unknown[]): Verdict;
  /** A deny of `get` or an `omit` covers this path, or one on the way: it is left out of copies. */
  readonly hidden: boolean;
  /** Some longer path may be hidden. When false, a copy needs no filtering. */
  readonly filters: boolean;
  /** Two cursors of one policy with the same id hide the same keys below them. */
  readonly filterId: string;
  /** This path is not hidden, and an allow or ask rule matches some longer path. */
  readonly leads: boolean;
  /** An allow or ask rule spells out this path's last key, and goes on below it or permits calling it. */
  readonly named: boolean;
}

export interface CompiledPolicy {
  /** The normalised policy, frozen. */
  readonly source: Policy;
  readonly onDenied: OnDenied;
  /** Whether any allow or ask rule applies to the site. To other sites the extension looks absent. */
  names(site: Site): boolean;
  /** The cursor at the empty path. */
  root(site: Site): Cursor;
}
