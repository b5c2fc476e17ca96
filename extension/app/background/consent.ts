// Answers `ask` rules and `bridge.request`: from the grants if they can, and otherwise by asking the user.
import { noop } from "../../../page-sdk/wire/builtins.js";
import type { Keeper } from "../../background/grants/keeper.js";
import {
  type Grant,
  isOrigin,
  type Visit,
  withGrants,
  withoutGrants,
} from "../../background/grants/settings.js";
import { type RequestHandler, verdictOn } from "../../background/rights.js";
import type { Caller } from "../../gate/parts/caller.js";
import type { AskHandler } from "../../membrane/membrane.js";
import type { Verdict } from "../../policy/types.js";
import { PRACTICE_SITE } from "../messages.js";
import { awaitsPermission, missingPermissions, namesApi, obstacleAt, optionalFor } from "../permissions.js";
import { followPractice } from "./practice.js";
import { type Asker, type Choice, Prompts, type Want } from "./prompts.js";
import { isMuted, withRefusal } from "./refusals.js";
import { followVisit } from "./tabs.js";

type Use = Pick<Want, "path" | "action">;

export class Consent {
  readonly prompts: Prompts;
  readonly #keeper: Keeper;
  readonly #revoke: (origin: string) => void;
  /** The questions that a grant has answered, by origin. What they started must end with the grant. */
  readonly #answered = new Map<string, Map<string, Use>>();
  /** Wants that wait only for a browser permission. */
  readonly #lacking = new WeakSet<Want>();

  constructor(keeper: Keeper, revoke: (origin: string) => void) {
    this.#keeper = keeper;
    this.#revoke = revoke;
    this.prompts = new Prompts({
      triage: (caller, wants) => this.#triage(caller, wants),
      chosen: (choice, askers) => this.#store(choice, askers),
      dismissed: (origin) => keeper.update((settings) => withRefusal(settings, origin)),
    });
  }

  readonly onAsk: AskHandler = ({ caller, path, action }) => {
    const { origin } = caller;
    const use = { path, action };
    const note = (allowed: boolean): boolean => {
      // The grant may be gone again by the time that a waiting call hears of it.
      if (!allowed || !this.#keeper.merged.answers(origin, path, action)) return false;
      const uses = this.#answered.get(origin) ?? new Map<string, Use>();
      this.#answered.set(origin, uses.set(`${action} ${path}`, use));
      return true;
    };
    // A grant answers at once, so that operations still start in the order sent.
    return (
      (!awaitsPermission(path) && note(true)) ||
      this.#obtain(caller, [{ ...use, effect: "answer" }]).then(note)
    );
  };

  readonly onRequest: RequestHandler = ({ caller, rights }) => {
    const wants = rights.flatMap(({ path, actions }) =>
      actions.map((action): Want => {
        const isNew = this.#verdict(caller.origin, { path, action }).effect === "deny";
        return { path, action, effect: isNew ? "allow" : "answer" };
      }),
    );
    return this.#obtain(caller, wants);
  };

  /** Call when the settings have changed. */
  review(): void {
    for (const [origin, uses] of this.#answered) {
      if ([...uses.values()].every((use) => this.#isHeld(origin, use))) continue;
      this.#answered.delete(origin);
      this.#revoke(origin);
    }
    this.prompts.review();
  }

  /** After the background has slept: drops the grants of visits that ended meanwhile, and follows the rest. */
  async resumeVisits(): Promise<void> {
    const visits = new Map(
      this.#keeper.settings.grants.flatMap(({ origin, visit }) =>
        visit ? [[visit.token, { origin, visit }]] : [],
      ),
    );
    await Promise.all(
      [...visits.values()].map(async ({ origin, visit }) => {
        if ((await this.#follow(origin, visit))?.token !== visit.token) await this.#drop(visit);
      }),
    );
  }

  #drop({ token }: Visit): Promise<void> {
    return this.#keeper.update((settings) => withoutGrants(settings, ({ visit }) => visit?.token === token));
  }

  #follow(origin: string, frame: Pick<Caller, "tabId" | "frameId">): Promise<Visit | undefined> {
    const follow = origin === PRACTICE_SITE ? followPractice : followVisit;
    return follow(frame, (visit) => void this.#drop(visit).catch(noop));
  }

  #verdict(origin: string, { path, action }: Use): Verdict {
    return verdictOn(this.#keeper.merged.compiled.root({ origin, framed: false }), path, action);
  }

  #isHeld(origin: string, use: Use): boolean {
    return (
      this.#verdict(origin, use).effect === "allow" ||
      this.#keeper.merged.answers(origin, use.path, use.action)
    );
  }

  #isMet(origin: string, want: Want): boolean {
    if (this.#lacking.has(want) || !this.#isHeld(origin, want)) return false;
    return want.effect === "answer" || this.#verdict(origin, want).effect !== "deny";
  }

  async #obtain(caller: Caller, wants: readonly Want[]): Promise<boolean> {
    const missing = await missingPermissions(wants.map(({ path }) => path));
    for (const want of wants)
      if (optionalFor(want.path).some((name) => missing.includes(name))) this.#lacking.add(want);
    const open = wants.filter((want) => !this.#isMet(caller.origin, want));
    const verdict = this.#triage(caller, open);
    return verdict === "ask" ? this.prompts.ask(caller, open) : verdict === "allow";
  }

  #triage({ origin, frameId }: Caller, wants: readonly Want[]): "refuse" | "allow" | "ask" {
    const { settings, imposed, merged } = this.#keeper;
    const isBarred = (want: Want): boolean => {
      const { effect, explicit } = this.#verdict(origin, want);
      if (effect !== "deny") return false;
      // A listing's question covers all keys, though a rule may ask about only one.
      if (want.effect === "answer") return explicit || want.action !== "enumerate";
      // A grant's rule holds only in a top page, so a frame could not use one. A site must say which API it wants.
      return explicit || !!imposed?.locked || frameId !== 0 || !namesApi(want.path);
    };
    const isNamed = isOrigin(origin) && merged.compiled.names({ origin, framed: false });
    if (!isNamed || wants.some(isBarred)) return "refuse";
    if (wants.every((want) => this.#isMet(origin, want))) return "allow";
    // The user is never asked for what would then fail.
    const isFutile = wants.some((want) => !this.#isMet(origin, want) && obstacleAt(want.path) !== undefined);
    return isFutile || isMuted(settings, origin) ? "refuse" : "ask";
  }

  async #store(choice: Choice, askers: readonly Omit<Asker, "settle">[]): Promise<void> {
    const callers = [...new Set(askers.map(({ caller }) => caller))];
    const [origin] = callers.map((caller) => caller.origin);
    if (origin === undefined) return;
    const visits = await Promise.all(
      callers.map((caller) => (choice === "visit" ? this.#follow(origin, caller) : undefined)),
    );
    const grants = askers.flatMap(({ caller, wants }): Grant[] => {
      const visit = visits[callers.indexOf(caller)];
      // Without its visit, a grant would be for ever.
      if (choice === "visit" && (!visit || caller.signal.aborted)) return [];
      return wants.map(({ path, action, effect }) => ({
        origin,
        path,
        action,
        effect: choice === "block" ? choice : effect,
        ...(visit && { visit }),
      }));
    });
    await this.#keeper.update((settings) =>
      withGrants(choice === "block" ? withRefusal(settings, origin) : settings, grants),
    );
  }
}
