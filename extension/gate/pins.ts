// A page that passes a wrapper back can have privileged code store or return it, and so put it under a
// path of the page's choosing. Such a path must add no rights: the object keeps those that it had.
import { type Action, CALL, type Step } from "../policy/types.js";
import type { Reach } from "./operation.js";
import { Permit, Route } from "./route.js";
import { markAccepted } from "./sent-back.js";

/** A route with no tie to its connection, so that a pin holds in the origin's other tabs too. */
export type Trace =
  | { readonly members: readonly Trace[] }
  | {
      readonly parent: Trace;
      readonly step: Step;
      readonly permit: { readonly action: Action; readonly consented: boolean } | undefined;
    }
  | "root";

export interface Pin {
  readonly traces: readonly Trace[];
  /** The key that a function was read by. */
  readonly key: string | undefined;
}

/** For each object, its pin in each origin. */
export type PinTable = WeakMap<object, Map<string, Pin>>;

/** One connection's use of the host's pins. */
export class Pins {
  readonly #table: PinTable;
  readonly #origin: string;
  readonly #root: Route;
  readonly #traces = new WeakMap<Route, Trace>();
  readonly #replays = new WeakMap<object, Route>();

  constructor(table: PinTable, origin: string, root: Route) {
    this.#table = table;
    this.#origin = origin;
    this.#root = root;
  }

  /** Privileged code is about to get this wrapper's object. The first pin stands. */
  add({ value, routes, key }: Reach): void {
    markAccepted(value as object);
    // What the content script exported has every right already.
    if (routes.some((route) => route.view !== this.#root.view)) return;
    const pins = this.#table.get(value as object) ?? new Map<string, Pin>();
    if (pins.has(this.#origin)) return;
    pins.set(this.#origin, { traces: routes.map((route) => this.#trace(route)), key });
    this.#table.set(value as object, pins);
  }

  /** The routes whose rights a value has, when the page comes to it by `routes`. */
  correct(value: unknown, routes: readonly Route[], key: string | undefined): readonly Route[] {
    const pin = this.#table.get(value as object)?.get(this.#origin);
    if (!pin || routes.length === 0) return routes;
    const pinned = pin.traces.map((trace) => this.#replay(trace));
    // Many objects share one method, and each has its own rules, so a function only loses rights.
    if (typeof value === "function") {
      return key === pin.key ? routes : routes.map((route) => Route.meet([route, ...pinned]));
    }
    const alive = routes.find((route) => !route.revoked) ?? routes[0]!;
    // Only the author can make a root.
    const roots = routes.filter((route) => route.length === 1 && route.view === this.#root.view);
    return [...roots, ...pinned.map((route) => Route.standIn(route, alive))];
  }

  #trace(route: Route): Trace {
    let trace = this.#traces.get(route);
    if (trace) return trace;
    const { parent, step, permit, members } = route.making;
    if (members) trace = { members: members.map((member) => this.#trace(member)) };
    else if (!parent) trace = "root";
    else {
      const basis = permit && { action: permit.action, consented: permit.consented };
      trace = { parent: this.#trace(parent), step: step!, permit: basis };
    }
    this.#traces.set(route, trace);
    return trace;
  }

  #replay(trace: Trace): Route {
    if (trace === "root") return this.#root;
    let route = this.#replays.get(trace);
    if (route) return route;
    if ("members" in trace) route = Route.meet(trace.members.map((member) => this.#replay(member)));
    else {
      const parent = this.#replay(trace.parent);
      route =
        trace.step === CALL
          ? Route.yielded(new Permit(parent, trace.permit!.action, trace.permit!.consented), undefined)
          : parent.child(trace.step);
    }
    this.#replays.set(trace, route);
    return route;
  }
}
