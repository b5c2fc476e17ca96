// The gate's decisions: `check` over every route to a value, then consent and rates, then the log.
import { BridgeError } from "../../page-sdk/wire/errors.js";
import { check, type Member, refusal } from "../policy/check.js";
import type { Action, RateLimit, Verdict } from "../policy/types.js";
import type { Caller } from "./caller.js";
import type { Answers } from "./consent.js";
import type { Membrane } from "../membrane/membrane.js";
import type { Arguments, Reach } from "./operation.js";
import { Permit, type Route } from "./route.js";
import { isAnchored, masked } from "./sent-back.js";

interface Ruling {
  readonly route: Route;
  /** Its effect is "ask" only where consent was given. */
  readonly verdict: Verdict;
}

/** Allowed, with no question, schema or rate in the way. */
export const isFree = (verdict: Verdict): boolean => verdict.effect === "allow" && !verdict.conditional;

/** Privileged code may call what it is given, so passing a function back takes the right to call it. */
export const isPassable = ({ value, routes }: Reach): boolean =>
  !isAnchored(value) &&
  (typeof value !== "function" ||
    routes.some((route) => !route.revoked && isFree(route.cursor.decide("call"))));

const NOT_PASSABLE = refusal(
  "An argument is part of chrome.*, or a function that this page may not call freely",
);

export class Judge {
  readonly #membrane: Membrane;
  readonly #caller: Caller;

  constructor(membrane: Membrane, caller: Caller) {
    this.#membrane = membrane;
    this.#caller = caller;
  }

  /** Undefined means denied. With no `answers`, nobody can be asked. */
  authorize(
    routes: readonly Route[],
    action: Action,
    member: Member | undefined,
    args: Arguments | undefined,
    answers: Answers | undefined,
  ): Permit | undefined {
    const { route, verdict } =
      args && !args.wrappers.every(isPassable)
        ? { route: routes[0]!, verdict: NOT_PASSABLE }
        : this.#rule(routes, action, member, args, answers);
    const allowed = verdict.effect !== "deny";
    if (allowed) this.#count(route, action, verdict.rates);
    this.report(route, action, allowed, verdict.reason);
    return allowed ? Permit.fresh(route, action, verdict.effect === "ask") : undefined;
  }

  /** The keys of the object at `route` that may be listed. One listing is one question and one use of a rate. */
  list(
    route: Route,
    candidates: readonly { key: string; routes: readonly Route[] }[],
    answers: Answers | undefined,
  ): string[] {
    const question = (): string => (route.text ? `${route.text}.*` : "*");
    // A short request can name a long array.
    this.#membrane.budgetOf(this.#caller.origin).charge(candidates.length * 4);
    const rates = new Set<RateLimit>();
    const listed = candidates.filter(({ routes }) => {
      const { verdict } = this.#rule(routes, "enumerate", undefined, undefined, answers, question);
      for (const rate of verdict.rates) rates.add(rate);
      return verdict.effect !== "deny";
    });
    this.#count(route, "enumerate", [...rates]);
    this.report(route, "enumerate", listed.length > 0, `${listed.length} of its keys may be listed`);
    return listed.map(({ key }) => key);
  }

  report(route: Route, action: Action, allowed: boolean, reason: string): void {
    if (this.#membrane.decisionListeners.size === 0) return;
    this.#membrane.report({ origin: this.#caller.origin, path: route.text, action, allowed, reason });
  }

  /** An object has the rights of any route to it, so the first that allows is enough. */
  #rule(
    routes: readonly Route[],
    action: Action,
    member: Member | undefined,
    args: Arguments | undefined,
    answers: Answers | undefined,
    question?: () => string,
  ): Ruling {
    const values = args?.wrappers.length ? (masked(args.values) as unknown[]) : args?.values;
    let best: Ruling | undefined;
    for (const route of routes) {
      const verdict = check(route.cursor, action, member, values);
      if (verdict.effect === "allow") return { route, verdict };
      if (!best || (verdict.effect === "ask" && best.verdict.effect === "deny")) best = { route, verdict };
    }
    const { route, verdict } = best!;
    if (verdict.effect === "deny") return best!;
    if (!answers) return { route, verdict: refusal(`${verdict.reason}, but nobody can be asked`) };
    if (answers(action, question?.() ?? route.text)) {
      return { route, verdict: { ...verdict, reason: `${verdict.reason}, and consent was given` } };
    }
    return { route, verdict: refusal(`${verdict.reason}, and consent was refused`) };
  }

  #count(route: Route, action: Action, rates: readonly RateLimit[]): void {
    const spent = rates.length > 0 && this.#membrane.rates.take(this.#caller, rates);
    if (!spent) return;
    const reason = `Over the rule's rate of ${spent.calls} in ${spent.seconds} s`;
    this.report(route, action, false, reason);
    throw new BridgeError("LIMIT", reason);
  }
}
