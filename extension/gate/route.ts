// How a page came by a value. Rights follow from that, and are worked out again when the policy changes.
import { appendStep } from "../policy/path.js";
import { type Action, CALL, type Cursor, type Step } from "../policy/types.js";
import { blocked, meet } from "../policy/meet.js";
import { masked } from "./sent-back.js";

const NOWHERE = blocked("The call that gave this value is no longer allowed");

/** Stands for an object in the routes that pass through it, without keeping it alive. */
export interface Life {
  revoked: boolean;
}

/** One connection's view of the policy. `epoch` changes with the policy and with each revocation. */
export interface View {
  readonly epoch: number;
  readonly root: Cursor;
}

/** The fact that an operation was allowed. What it started may go on for as long as this holds. */
export class Permit {
  readonly route: Route;
  readonly action: Action;
  readonly consented: boolean;
  /** Kept while the operation, or a callback or stream of it, goes on: a new schema may refuse them. */
  args: readonly unknown[] | undefined;
  #madeAt = -1;

  constructor(route: Route, action: Action, consented: boolean) {
    this.route = route;
    this.action = action;
    this.consented = consented;
  }

  /** A permit that the gate has just made. It holds until the policy changes or something is revoked. */
  static fresh(route: Route, action: Action, consented: boolean): Permit {
    const permit = new Permit(route, action, consented);
    permit.#madeAt = route.view.epoch;
    return permit;
  }

  holds(): boolean {
    if (this.#madeAt === this.route.view.epoch) return true;
    if (this.route.revoked) return false;
    const { effect } = this.route.cursor.decide(this.action, this.args && (masked(this.args) as unknown[]));
    return effect === "allow" || (effect === "ask" && this.consented);
  }
}

/** A key may be a page's own text, of any size. */
const LONGEST_KEPT_KEY = 64;
/** Each step of a held route may keep a chain of its own, so their memory grows with the square of this. */
const LONGEST_KEPT_ROUTE = 8;

export class Route {
  /** Steps from the root. */
  length: number;
  readonly view: View;
  readonly #parent: Route | undefined;
  readonly #step: Step | undefined;
  readonly #through: Life | undefined;
  #permit: Permit | undefined;
  /** For a route made of others: those whose rights it shares, and those that it is revoked with. */
  #members: readonly Route[] | undefined;
  #lives: readonly Route[] | undefined;
  #epoch = -1;
  #cursor = NOWHERE;
  #revoked = false;
  #text: string | undefined;
  #lastMember: readonly [Route] | undefined;

  /** With no parent, the root, which ends with `through`. */
  constructor(view: View, through: Life | undefined, parent?: Route, step?: Step) {
    this.view = view;
    this.#through = through;
    this.#parent = parent;
    this.#step = step;
    this.length = parent ? parent.length + 1 : 0;
    if (!parent) this.#text = "";
  }

  /** A route with only the rights that all of `routes` have, for a value that came by an unknown one of them. */
  static meet(routes: readonly Route[]): Route {
    return routes.length === 1 ? routes[0]! : Route.#combine(routes, routes);
  }

  /** A route with the rights of `rights`, which is revoked when `life` is. */
  static standIn(rights: Route, life: Route): Route {
    return Route.#combine([rights], [life]);
  }

  static #combine(members: readonly Route[], lives: readonly Route[]): Route {
    const route = new Route(members[0]!.view, undefined);
    // Flat, so that combining again and again builds no chain.
    route.#members = [...new Set(members.flatMap((member) => member.#members ?? [member]))];
    route.#lives = [...new Set(lives.flatMap((life) => life.#lives ?? [life]))];
    route.#text = members[0]!.text;
    route.length = [...members, ...lives].reduce((longest, { length }) => Math.max(longest, length), 0);
    return route;
  }

  get making(): { parent?: Route; step?: Step; permit?: Permit; members?: readonly Route[] } {
    return { parent: this.#parent, step: this.#step, permit: this.#permit, members: this.#members };
  }

  /** The route to a property of the object that `through` stands for, or of a copy. */
  child(key: string, through?: Life): Route {
    return new Route(this.view, through, this, key);
  }

  /** Like `child`, as a list of one. The last is kept, so that a run of calls, and their results, share it. */
  member(key: string, through: Life): readonly [Route] {
    const last = this.#lastMember;
    if (last && last[0].#step === key && last[0].#through === through && !through.revoked) return last;
    const made = [this.child(key, through)] as const;
    if (key.length <= LONGEST_KEPT_KEY && this.length < LONGEST_KEPT_ROUTE) this.#lastMember = made;
    return made;
  }

  /** The route to what the permitted operation yields. */
  static yielded(permit: Permit, through: Life | undefined): Route {
    const route = new Route(permit.route.view, through, permit.route, CALL);
    route.#permit = permit;
    return route;
  }

  get cursor(): Cursor {
    if (this.#epoch !== this.view.epoch) this.#refresh();
    return this.#cursor;
  }

  /** Whether an object on the way was revoked. */
  get revoked(): boolean {
    if (this.#epoch !== this.view.epoch) this.#refresh();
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
    const { epoch } = this.view;
    if (!this.#parent || this.#parent.#epoch === epoch) return this.#update();
    for (const route of this.#back((route) => route.#epoch !== epoch)) route.#update();
  }

  #update(): void {
    const parent = this.#parent;
    this.#epoch = this.view.epoch;
    this.#revoked = this.#through?.revoked ?? false;
    if (parent) {
      this.#revoked ||= parent.#revoked;
      this.#cursor = this.#permit?.holds() === false ? NOWHERE : parent.#cursor.step(this.#step!);
    } else if (this.#members) {
      this.#revoked = this.#lives!.some((route) => route.revoked);
      this.#cursor = meet(this.#members.map((route) => route.cursor));
    } else this.#cursor = this.view.root;
  }
}
