// How a page came by a value. Rights follow from that, and are worked out again when the policy changes.
import { refusal } from "../policy/check.js";
import { appendStep } from "../policy/path.js";
import { type Action, CALL, type Cursor, type Step, type Verdict } from "../policy/types.js";

/** Stands for an object in the routes that pass through it, without keeping it alive. */
export interface Life {
  revoked: boolean;
}

/** One connection's view of the policy. `epoch` changes with the policy and with each revocation. */
export interface View {
  readonly epoch: number;
  readonly root: Cursor;
}

const LAPSED = refusal("The call that gave this value is no longer allowed");

const NOWHERE: Cursor = {
  step: () => NOWHERE,
  decide: () => LAPSED,
  hidden: true,
  filters: true,
  leads: false,
  named: false,
};

const STRICTNESS = { allow: 0, ask: 1, deny: 2 };

/** The rights that all of `cursors` share. */
function meet(cursors: readonly Cursor[]): Cursor {
  const distinct = [...new Set(cursors)];
  if (distinct.length <= 1) return distinct[0] ?? NOWHERE;
  return {
    step: (step) => meet(distinct.map((cursor) => cursor.step(step))),
    decide(action, args): Verdict {
      const verdicts = distinct.map((cursor) => cursor.decide(action, args));
      return {
        ...verdicts.reduce((a, b) => (STRICTNESS[b.effect] > STRICTNESS[a.effect] ? b : a)),
        rates: [...new Set(verdicts.flatMap((verdict) => verdict.rates))],
        conditional: verdicts.some((verdict) => verdict.conditional),
      };
    },
    hidden: distinct.some((cursor) => cursor.hidden),
    filters: distinct.some((cursor) => cursor.filters),
    leads: distinct.every((cursor) => cursor.leads),
    named: distinct.every((cursor) => cursor.named),
  };
}

/** The fact that an operation was allowed. What it started may go on for as long as this holds. */
export class Permit {
  readonly route: Route;
  readonly #action: Action;
  readonly #consented: boolean;

  constructor(route: Route, action: Action, consented: boolean) {
    this.route = route;
    this.#action = action;
    this.#consented = consented;
  }

  holds(args?: readonly unknown[]): boolean {
    if (this.route.revoked) return false;
    const { effect } = this.route.cursor.decide(this.#action, args);
    return effect === "allow" || (effect === "ask" && this.#consented);
  }
}

export class Route {
  /** Steps from the root. */
  readonly length: number;
  readonly #view: View;
  readonly #parent: Route | undefined;
  readonly #step: Step | undefined;
  readonly #through: Life | undefined;
  #permit: Permit | undefined;
  #members: readonly Route[] | undefined;
  #epoch = -1;
  #cursor = NOWHERE;
  #revoked = false;
  #text: string | undefined;

  /** With no parent, the root, which ends with `through`. */
  constructor(view: View, through: Life | undefined, parent?: Route, step?: Step) {
    this.#view = view;
    this.#through = through;
    this.#parent = parent;
    this.#step = step;
    this.length = parent ? parent.length + 1 : 0;
    if (!parent) this.#text = "";
  }

  /** A route with only the rights that all of `routes` have, for a value that came by an unknown one of them. */
  static meet(routes: readonly Route[]): Route {
    const first = routes[0]!;
    if (routes.length === 1) return first;
    const route = new Route(first.#view, undefined);
    route.#members = routes;
    route.#text = first.text;
    return route;
  }

  /** The route to a property of the object that `through` stands for, or of a copy. */
  child(key: string, through?: Life): Route {
    return new Route(this.#view, through, this, key);
  }

  /** The route to what the permitted operation yields. */
  static yielded(permit: Permit, through: Life | undefined): Route {
    const route = new Route(permit.route.#view, through, permit.route, CALL);
    route.#permit = permit;
    return route;
  }

  get cursor(): Cursor {
    if (this.#epoch !== this.#view.epoch) this.#refresh();
    return this.#cursor;
  }

  /** Whether an object on the way was revoked. */
  get revoked(): boolean {
    if (this.#epoch !== this.#view.epoch) this.#refresh();
    return this.#revoked;
  }

  get text(): string {
    if (this.#text === undefined) {
      for (const route of this.#back((route) => route.#text === undefined)) {
        const step = route.#step!;
        // A key may be a page's own text, of any size.
        route.#text = appendStep(route.#parent!.#text!, step === CALL ? step : step.slice(0, 256));
      }
    }
    return this.#text!;
  }

  /** This route and its ancestors while `isStale`, oldest first. A loop, since routes can be long. */
  #back(isStale: (route: Route) => boolean): Route[] {
    const routes: Route[] = [this];
    for (let route = this.#parent; route && isStale(route); route = route.#parent) routes.push(route);
    return routes.reverse();
  }

  #refresh(): void {
    const { epoch } = this.#view;
    if (!this.#parent || this.#parent.#epoch === epoch) return this.#update();
    for (const route of this.#back((route) => route.#epoch !== epoch)) route.#update();
  }

  #update(): void {
    const parent = this.#parent;
    this.#epoch = this.#view.epoch;
    this.#revoked = this.#through?.revoked ?? false;
    if (parent) {
      this.#revoked ||= parent.#revoked;
      this.#cursor = this.#permit?.holds() === false ? NOWHERE : parent.#cursor.step(this.#step!);
    } else if (this.#members) {
      this.#revoked = this.#members.some((route) => route.revoked);
      this.#cursor = meet(this.#members.map((route) => route.cursor));
    } else this.#cursor = this.#view.root;
  }
}
