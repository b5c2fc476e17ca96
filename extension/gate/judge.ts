// Says yes or no to one action: the map and the rules, then consent, then rates, and last the log.
import { NONE } from "../../page-sdk/wire/builtins.js";
import { BridgeError } from "../../page-sdk/wire/errors.js";
import { check, type Member, refusal } from "../policy/check.js";
import type { Action, RateLimit, Site, Verdict } from "../policy/types.js";
import type { Caller } from "./parts/caller.js";
import type { Ask } from "./consent.js";
import type { Arguments, HostState, Target } from "./parts/operation.js";
import { keptOf, NOTHING_KEPT, passedOf } from "./parts/kept.js";
import { labelOf, pathOf } from "./parts/names.js";
import { masked } from "./parts/page-data.js";
import { Allowed, isPassable, type Yes } from "./permit.js";
import { isAnchored } from "./parts/sent-back.js";
import type { Terms, Trail } from "./trail.js";

/** One action, at any of some trails. */
export interface Case {
  readonly trails: readonly Trail[];
  readonly action: Action;
  /** Whose map has a say. A function that the page holds already has none. */
  readonly member?: Member | undefined;
  readonly args?: Pick<Arguments, "values" | "wrappers" | "copy"> | undefined;
  /** Undefined where nothing can wait. */
  readonly ask: Ask | undefined;
}

interface Ruling {
  readonly trail: Trail;
  /** Its effect stays "ask" only where consent was given. */
  readonly verdict: Verdict;
}

const NOT_PASSABLE = refusal("An argument is part of chrome.*, or a wrapper that this page may not pass on");
const UNFILTERED = refusal("The extension's own function would get what the rules hide here");

const isUncounted = ({ verdict }: Ruling): boolean => verdict.effect === "deny" || verdict.rates.length === 0;

const isAllowed = ({ verdict }: Ruling): boolean => verdict.effect === "allow";

export class Judge {
  terms: Terms;
  readonly #host: HostState;
  readonly #caller: Caller;
  readonly #site: Site;

  constructor(host: HostState, caller: Caller, site: Site) {
    this.#host = host;
    this.#caller = caller;
    this.#site = site;
    this.terms = { root: host.policy.root(site) };
  }

  /** A permit for each trail that allows the action. None means denied. */
  authorize(question: Case): readonly Yes[] {
    const { trails, action, args } = question;
    if (args?.copy && trails.some((trail) => trail.under(this.terms).cursor.decide(action).schemas))
      args.copy();
    const { terms } = this;
    const rulings = this.#withinRates(this.#rule(question), action);
    const { trail, verdict } = rulings[0]!;
    const kept = args && verdict.effect !== "deny" ? keptOf(this.#host, args) : NOTHING_KEPT;
    this.report(trail, action, verdict.effect !== "deny", verdict.reason, question.member);
    if (verdict.effect === "deny") return NONE;
    return rulings.map((ruling) => ({
      trail: ruling.trail,
      permit: new Allowed(action, ruling.verdict, kept, terms),
    }));
  }

  /** Which of an object's keys may be listed. One listing is one question and one use of a rate. */
  list(
    object: Trail,
    keys: readonly string[],
    trailsOf: (key: string) => readonly Trail[],
    ask: Ask | undefined,
  ): string[] {
    let path: string | undefined;
    const askOnce: Ask | undefined =
      ask &&
      ((asking) => ask({ ...asking, path: (path ??= object.length > 0 ? `${pathOf(object)}.*` : "*") }));
    const rates = new Map<string, RateLimit>();
    const listed = keys.filter((key) => {
      const { verdict } = this.#rule({ trails: trailsOf(key), action: "enumerate", ask: askOnce })[0]!;
      if (verdict.effect === "deny") return false;
      for (const rate of verdict.rates) rates.set(rate.id, rate);
      return true;
    });
    const verdict: Verdict = { ...refusal(""), effect: "allow", rates: [...rates.values()] };
    this.#withinRates([{ trail: object, verdict }], "enumerate");
    this.report(object, "enumerate", listed.length > 0, `${listed.length} of its keys may be listed`);
    return listed;
  }

  /** Whether privileged code may be given this wrapper's object. */
  mayPass(wrapper: Target): boolean {
    return !isAnchored(wrapper.value) && isPassable(passedOf(this.#host, wrapper), this.terms);
  }

  report(trail: Trail, action: Action, allowed: boolean, reason: string, member?: Member): void {
    if (!allowed) this.#host.observer?.denied({ site: this.#site, trail, action, reason, member });
    if (this.#host.decisionListeners.size === 0) return;
    const { origin, from } = this.#caller;
    this.#host.report({ origin, ...(from && { from }), path: labelOf(trail), action, allowed, reason });
  }

  /** Every ruling that allows, or else the one that decides: a question, if there is one to ask. */
  #rule(question: Case): Ruling[] {
    const rulings = this.#rulings(question);
    if (rulings.every(isAllowed)) return rulings;
    if (rulings.some(isAllowed)) return rulings.filter(isAllowed);
    const asking = rulings.find(({ verdict }) => verdict.effect === "ask");
    if (!asking) return [rulings[0]!];

    const { trail, verdict } = asking;
    const { action, ask } = question;
    if (!ask) return [{ trail, verdict: refusal(`${verdict.reason}, but nobody can be asked`) }];
    const isMoot = (): boolean =>
      trail.under(this.terms).revoked ||
      this.#rulings({ ...question, trails: [trail] })[0]!.verdict.effect === "deny";
    return ask({ action, path: pathOf(trail), trail, isMoot })
      ? [{ trail, verdict: { ...verdict, reason: `${verdict.reason}, and consent was given` } }]
      : [{ trail, verdict: refusal(`${verdict.reason}, and consent was refused`) }];
  }

  #rulings({ trails, action, member, args }: Case): Ruling[] {
    let passesFunction = false;
    for (const wrapper of args?.wrappers ?? NONE) {
      if (!this.mayPass(wrapper)) return [{ trail: trails[0]!, verdict: NOT_PASSABLE }];
      passesFunction ||= typeof wrapper.value === "function";
    }
    let shown: unknown[] | undefined;
    return trails.map((trail) => {
      const { cursor } = trail.under(this.terms);
      if (args && cursor.decide(action).schemas) shown ??= masked(args.values) as unknown[];
      const verdict = check(cursor, action, member, shown);
      const feedsFunction = passesFunction && cursor.filters && verdict.effect !== "deny";
      return { trail, verdict: feedsFunction ? UNFILTERED : verdict };
    });
  }

  /** Counts one use, and gives the rulings whose rates had room for it. Throws `LIMIT` if none had. */
  #withinRates(rulings: Ruling[], action: Action): Ruling[] {
    if (rulings.every(isUncounted)) return rulings;
    const { rates } = this.#host;
    const spent = rulings.map(({ verdict }) => rates.spent(this.#caller, verdict.rates));
    const open = rulings.filter((_, index) => !spent[index]);
    if (open.length === 0) {
      const reason = `Over the rule's rate of ${spent[0]!.calls} in ${spent[0]!.seconds} s`;
      this.report(rulings[0]!.trail, action, false, reason);
      throw new BridgeError("LIMIT", reason);
    }
    rates.count(
      this.#caller,
      open.flatMap(({ verdict }) => verdict.rates),
    );
    return open;
  }
}
