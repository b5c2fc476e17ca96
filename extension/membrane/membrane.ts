import { isObject, SafeWeakMap } from "../../page-sdk/wire/builtins.js";
import { BridgeError } from "../../page-sdk/wire/errors.js";
import { DEFAULT_LIMITS, type Limits } from "../../page-sdk/wire/limits.js";
import { compilePolicy } from "../policy/compile.js";
import { cow } from "../policy/exposure.js";
import { type CompiledPolicy, type Cursor, SELF, type Site } from "../policy/types.js";
import type { Caller } from "../gate/parts/caller.js";
import type { AskHandler, Decision, Denial, HostState } from "../gate/parts/operation.js";
import type { Lease } from "../gate/trail.js";
import { Budget } from "./budget.js";
import { RuleRates } from "./rates.js";

export type { AskHandler, Decision, Question } from "../gate/parts/operation.js";

/** What a connection of either route holds, as its host sees it. */
export interface Reviewed {
  readonly caller: Caller;
  /** Takes the new terms. With `startOver`, its origin was revoked. */
  renew(startOver: boolean): void;
  /** Ends what the new terms no longer allow. This may run privileged code. */
  review(): void;
}

/** A connection that calls `bridge.request`. `root` follows the policy. */
export interface Requester {
  readonly caller: Caller;
  readonly root: Cursor;
}

/** Is told what may be the author's mistake. It decides nothing. */
export interface Observer {
  /** The policy or the roots did. */
  changed(): void;
  /** No rule names this caller. */
  refused(site: Site): void;
  denied(denial: Denial): void;
}

/** Names that a page's proxies answer themselves. */
const isReserved = (name: string): boolean =>
  name in Object.prototype || ["then", "toJSON", "prototype", "__exposedProps__"].includes(name);

function readLimits(overrides: Partial<Limits>): Limits {
  const limits = { ...DEFAULT_LIMITS };
  for (const [name, value] of Object.entries(overrides) as [keyof Limits, unknown][]) {
    if (!Object.hasOwn(limits, name)) {
      throw new TypeError(`There is no "${name}" limit. The limits are ${Object.keys(limits).join(", ")}`);
    }
    if (value === undefined) continue;
    if (!Number.isSafeInteger(value) || (value as number) < 1) {
      throw new TypeError(`The "${name}" limit must be a whole number above 0`);
    }
    limits[name] = value as number;
  }
  return limits;
}

function readOrigin(text: string): string {
  if (text === SELF) return text;
  const origin = URL.canParse(text) ? new URL(text).origin : "null";
  if (origin !== "null" && !origin.includes("*")) return origin;
  throw new TypeError(`revoke() needs an object or one origin such as "https://example.com", not "${text}"`);
}

/** What all of a host's connections share: its roots, its policy and what was revoked. */
export class Membrane implements HostState {
  readonly limits: Limits;
  readonly ask: AskHandler | undefined;
  /** Answers `bridge.request`. It runs no operation, and the gate takes no notice of its answer. */
  onRequest: ((from: Requester, rights: unknown) => Promise<boolean>) | undefined;
  observer: Observer | undefined;
  readonly rates = new RuleRates();
  readonly connections = new Set<Reviewed>();
  readonly decisionListeners = new Set<(decision: Decision) => void>();
  readonly #rootMap: Record<string, "r"> = {};
  readonly roots: Record<string, object> = cow(Object.create(null), this.#rootMap);
  /** The class as it was at load: the one that a script may be given in its place asks this what is revoked. */
  readonly #leases = new SafeWeakMap<object, Lease>();
  readonly #budgets = new Map<string, Budget>();
  #policy: CompiledPolicy;

  constructor(policy: unknown, limits: Partial<Limits> = {}, ask?: AskHandler) {
    this.#policy = compilePolicy(policy);
    this.limits = readLimits(limits);
    this.ask = ask;
  }

  get policy(): CompiledPolicy {
    return this.#policy;
  }

  setPolicy(policy: unknown): void {
    this.#policy = compilePolicy(policy);
    this.observer?.changed();
    this.#review();
  }

  expose(name: string, value: object): void {
    if (typeof name !== "string" || !/^[A-Za-z_$][\w$-]*$/.test(name) || isReserved(name)) {
      throw new BridgeError(
        "BAD_POLICY",
        `"${String(name)}" cannot name a root. Use one word, such as "notes"`,
      );
    }
    if (!isObject(value)) throw new TypeError(`The root "${name}" must be an object or a function`);
    // A new lease: wrappers that were revoked stay dead.
    if (this.isRevoked(value)) this.#leases.delete(value);
    this.roots[name] = value;
    this.#rootMap[name] = "r";
    this.observer?.changed();
  }

  revoke(target: object | string): void {
    if (isObject(target)) {
      this.leaseOf(target).revoked = true;
      this.#review();
    } else this.#review(readOrigin(String(target)));
  }

  leaseOf(value: object): Lease {
    let lease = this.#leases.get(value);
    if (!lease) this.#leases.set(value, (lease = { revoked: false }));
    return lease;
  }

  isRevoked(value: unknown): boolean {
    return this.#leases.get(value as object)?.revoked ?? false;
  }

  /** Kept while it is drawn on, so that connecting again does not refill it. */
  budgetOf(origin: string): Budget {
    let budget = this.#budgets.get(origin);
    if (budget) return budget;
    const connected = new Set([...this.connections].map(({ caller }) => caller.origin));
    for (const [other, old] of this.#budgets) {
      old.refill();
      if (old.full && !connected.has(other)) this.#budgets.delete(other);
    }
    this.#budgets.set(origin, (budget = new Budget(this.limits)));
    return budget;
  }

  report(decision: Decision): void {
    for (const listener of this.decisionListeners) {
      try {
        listener(decision);
      } catch (error) {
        console.error("cowbridge: a decision listener threw", error);
      }
    }
  }

  /** In two rounds, so that no privileged code runs while a connection still has the old terms. */
  #review(revokedOrigin?: string): void {
    for (const connection of this.connections) connection.renew(connection.caller.origin === revokedOrigin);
    for (const connection of this.connections) connection.review();
  }
}
