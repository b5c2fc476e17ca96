import { isObject } from "../../page-sdk/wire/builtins.js";
import { BridgeError } from "../../page-sdk/wire/errors.js";
import { DEFAULT_LIMITS, type Limits } from "../../page-sdk/wire/limits.js";
import { compilePolicy } from "../policy/compile.js";
import { cow } from "../policy/exposure.js";
import type { Action, CompiledPolicy, Cursor } from "../policy/types.js";
import type { Caller } from "../gate/caller.js";
import type { PinTable } from "../gate/pins.js";
import { Budget, RuleRates } from "./rates.js";
import type { Life } from "../gate/route.js";

/** One decision of the gate. It never holds an argument or a result. */
export interface Decision {
  readonly origin: string;
  readonly path: string;
  readonly action: Action;
  readonly allowed: boolean;
  readonly reason: string;
}

/** An operation that an `ask` rule covers. */
export interface Question {
  readonly caller: Caller;
  readonly path: string;
  readonly action: Action;
}

/** Only `true` consents. */
export type AskHandler = (question: Question) => boolean | Promise<boolean>;

/** A gate, as the membrane sees it. */
export interface Tenant {
  readonly caller: Caller;
  /** The policy changed, or an object or origin was revoked. */
  review(revoked: object | string | undefined): void;
}

/** A connection that calls `bridge.request`. `root` follows the policy. */
export interface Requester {
  readonly caller: Caller;
  readonly root: Cursor;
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
  const origin = URL.canParse(text) ? new URL(text).origin : "null";
  if (origin !== "null" && !origin.includes("*")) return origin;
  throw new TypeError(`revoke() needs an object or one origin such as "https://example.com", not "${text}"`);
}

/** What all of a host's connections share: its roots, its policy and what was revoked. */
export class Membrane {
  readonly limits: Limits;
  readonly ask: AskHandler | undefined;
  /** Answers `bridge.request`. It runs no operation, and the gate takes no notice of its answer. */
  onRequest: ((from: Requester, rights: unknown) => Promise<boolean>) | undefined;
  readonly rates = new RuleRates();
  readonly pins: PinTable = new WeakMap();
  readonly tenants = new Set<Tenant>();
  readonly decisionListeners = new Set<(decision: Decision) => void>();
  readonly #rootMap: Record<string, "r"> = {};
  readonly roots: Record<string, object> = cow(Object.create(null), this.#rootMap);
  readonly #lives = new WeakMap<object, Life>();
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
    // A new life: wrappers that were revoked stay dead.
    if (this.isRevoked(value)) this.#lives.delete(value);
    this.roots[name] = value;
    this.#rootMap[name] = "r";
  }

  revoke(target: object | string): void {
    if (isObject(target)) {
      this.lifeOf(target).revoked = true;
      this.#review(target);
    } else this.#review(readOrigin(String(target)));
  }

  lifeOf(value: object): Life {
    let life = this.#lives.get(value);
    if (!life) this.#lives.set(value, (life = { revoked: false }));
    return life;
  }

  isRevoked(value: object): boolean {
    return this.#lives.get(value)?.revoked ?? false;
  }

  /** Kept while it is drawn on, so that connecting again does not refill it. */
  budgetOf(origin: string): Budget {
    let budget = this.#budgets.get(origin);
    if (budget) return budget;
    const connected = new Set([...this.tenants].map((tenant) => tenant.caller.origin));
    for (const [other, old] of this.#budgets) {
      old.refill();
      if (old.full && !connected.has(other)) this.#budgets.delete(other);
    }
    this.#budgets.set(origin, (budget = new Budget(this.limits.rate)));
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

  #review(revoked?: object | string): void {
    for (const tenant of this.tenants) tenant.review(revoked);
  }
}
