// All that is live in one connection, on either route: handles, streams, callbacks, listeners and results
// that are still to come. Each new policy and each revocation judges all of it again, here.
import { type BridgeError, deadObject } from "../../page-sdk/wire/errors.js";
import type { Caller } from "../gate/parts/caller.js";
import { Gate } from "../gate/gate.js";
import type { Callee } from "../gate/parts/operation.js";
import type { Allowed } from "../gate/permit.js";
import { eventKeyOf, isEventMethod } from "../gate/parts/methods.js";
import { labelOf } from "../gate/parts/names.js";
import { isLive, type Trail } from "../gate/trail.js";
import { permissionDenied } from "../policy/deny.js";
import { hasMap } from "../policy/exposure.js";
import type { Site } from "../policy/types.js";
import type { Budget } from "./budget.js";
import { type Callback, Callbacks, type Use } from "./callbacks.js";
import { type Handle, Handles } from "./handles.js";
import { type Listener, Listeners } from "./listeners.js";
import type { Membrane, Reviewed } from "./membrane.js";
import { Sources } from "./sources.js";

/** What differs between the routes. */
export interface RouteParts {
  /** Whether a property's value would reach the page as a wrapper. */
  wraps(value: object): boolean;
  /** The callback that privileged code holds as `value`. */
  callbackOf(value: unknown): Callback | undefined;
  /** The rest tell the page, where the route can. */
  handleDied?(handle: Handle): void;
  listening?(listener: Listener): void;
  /** With `cause`, the page did not ask for that. */
  unlistened?(listener: Listener, cause?: Error): void;
}

/** A result that privileged code has yet to give. */
export interface Awaited {
  readonly trails: readonly Trail[];
  /** The page may no longer have it. */
  lapse(error: BridgeError): void;
}

/** An allowed operation that is about to run. */
export interface Admitted {
  readonly requestId: number;
  readonly values: readonly unknown[];
  /** Those among the values, at any depth. */
  readonly callbacks: readonly Callback[];
  readonly yields: Use;
  /** Undefined for an assignment. */
  readonly callee: Callee | undefined;
}

export type OnEnd = (succeeded: boolean) => void;

const AWAITED_BYTES = 256;

export class Holdings implements Reviewed {
  readonly membrane: Membrane;
  readonly caller: Caller;
  readonly budget: Budget;
  readonly gate: Gate;
  readonly handles: Handles;
  readonly callbacks: Callbacks;
  readonly listeners: Listeners;
  readonly sources = new Sources();
  readonly #route: RouteParts;
  readonly #awaited = new Set<Awaited>();

  constructor(membrane: Membrane, caller: Caller, site: Site, route: RouteParts) {
    const { limits } = membrane;
    const budget = (this.budget = membrane.budgetOf(caller.origin));
    this.membrane = membrane;
    this.caller = caller;
    this.#route = route;
    this.gate = new Gate(membrane, {
      caller,
      site,
      costs: budget,
      wraps: route.wraps,
      accepted: (wrapper) => {
        this.handles.noteSentBack(wrapper);
        this.sources.add(wrapper.value);
      },
    });
    this.handles = new Handles(limits.handles, budget, this.gate);
    this.callbacks = new Callbacks(budget, this.gate);
    this.listeners = new Listeners(this.callbacks, budget, limits.callbacks, (callback) =>
      this.drop(callback, deadObject),
    );
    membrane.connections.add(this);
  }

  get awaited(): number {
    return this.#awaited.size;
  }

  /** Such an object crosses as a wrapper wherever it turns up. */
  isGuarded(value: object): boolean {
    return hasMap(value) || this.gate.confinement.has(value);
  }

  /** Those of `trails` by which something may go on. If there is none, throws why. */
  liveOf(trails: readonly Trail[]): readonly Trail[] {
    const live = trails.filter((trail) => isLive(trail, this.gate.terms));
    if (live.length === 0) throw this.#lapseOf(trails);
    return live;
  }

  /** The trails that a late result crosses by. Only a call that ended its own right has no live one. */
  bestOf(trails: readonly Trail[]): readonly Trail[] {
    const live = trails.length > 1 ? trails.filter((trail) => isLive(trail, this.gate.terms)) : trails;
    return live.length > 0 ? live : trails.slice(0, 1);
  }

  /** Privileged code has started, so this cannot be refused. */
  await(awaited: Awaited): void {
    this.budget.owe(AWAITED_BYTES, awaited.trails);
    this.#awaited.add(awaited);
  }

  /** False if it had lapsed, or the page is gone. */
  settle(awaited: Awaited): boolean {
    if (!this.#awaited.delete(awaited)) return false;
    this.budget.free(AWAITED_BYTES, awaited.trails);
    return true;
  }

  /** Lets privileged code call the callbacks of an operation. Returns what to do when that ends. */
  admit({ requestId, values, callbacks, yields, callee }: Admitted): OnEnd | undefined {
    const receiver = callee?.receiver;
    const key = eventKeyOf(receiver, callee?.value, callee?.key);
    const at =
      receiver && isEventMethod(key) ? values.findIndex((value) => this.#route.callbackOf(value)) : -1;
    const callback = at < 0 ? undefined : this.#route.callbackOf(values[at]);
    this.callbacks.useAll(
      callbacks.filter((other) => other !== callback),
      yields,
    );
    if (!callback || key === "hasListener") return undefined;

    const identity = values.slice(0, at + 1);
    const registration = { event: receiver as object, callback, identity };
    if (key === "removeListener") {
      const listener = this.listeners.find(registration);
      return (succeeded) => {
        if (!succeeded || !listener?.times) return;
        this.listeners.removed(listener, identity);
        this.#route.unlistened?.(listener);
      };
    }
    const listener = this.listeners.add(registration, yields, requestId);
    return (succeeded) => {
      if (!succeeded) this.listeners.undo(listener);
      else if (listener.times > 0 && listener.requestId === requestId) this.#route.listening?.(listener);
    };
  }

  /** Ends a callback for all its uses. With `cause`, the page did not ask for that. */
  drop(callback: Callback, cause?: (listener: Listener) => Error): void {
    for (const listener of this.listeners.all(callback)) this.#stop(listener, cause?.(listener));
    this.callbacks.end(callback, cause !== undefined);
  }

  renew(startOver: boolean): void {
    this.gate.renew(startOver);
  }

  review(): void {
    for (const listener of this.listeners.all()) {
      const use = this.callbacks.lapsedUse(listener.callback, listener);
      if (use) this.#stop(listener, this.#stopped(use));
    }
    for (const callback of this.callbacks.all()) {
      const use = this.callbacks.lapsedUse(callback);
      if (use) this.drop(callback, () => this.#stopped(use));
    }
    for (const awaited of this.#awaited) {
      if (awaited.trails.some((trail) => isLive(trail, this.gate.terms))) continue;
      this.settle(awaited);
      awaited.lapse(this.#lapseOf(awaited.trails));
    }
    for (const handle of this.handles.all()) {
      const hasEnded = handle.pull && !handle.trails.some((trail) => isLive(trail, this.gate.terms));
      if (!hasEnded && !this.gate.isDead(handle)) continue;
      this.handles.remove(handle);
      this.#route.handleDied?.(handle);
    }
  }

  /** The page is gone. All that it held is freed. */
  close(): void {
    this.membrane.connections.delete(this);
    this.renew(true);
    for (const awaited of this.#awaited) this.settle(awaited);
    for (const listener of this.listeners.all()) this.listeners.remove(listener);
    for (const handle of this.handles.all()) this.handles.remove(handle);
    for (const callback of this.callbacks.all()) this.callbacks.end(callback);
  }

  #stop(listener: Listener, cause: Error | undefined): void {
    if (listener.times === 0) return;
    this.listeners.remove(listener);
    this.#route.unlistened?.(listener, cause);
  }

  #lapseOf(trails: readonly Trail[]): BridgeError {
    const isRevoked = (trail: Trail): boolean => trail.under(this.gate.terms).revoked;
    const lostWrapper = ({ hop }: Trail): boolean =>
      (hop.permit as Allowed | undefined)?.kept.wrappers?.some(
        (one) => one.lease.revoked || one.trails.every(isRevoked),
      ) ?? false;
    return trails.every((trail) => isRevoked(trail) || lostWrapper(trail))
      ? deadObject()
      : permissionDenied();
  }

  /** What the page is told of a listener that `use` ended. */
  #stopped(use: Use): Error {
    if (this.#lapseOf(use).code === "DEAD_OBJECT") return deadObject();
    const error = permissionDenied("addListener");
    error.message += `: the listener added by ${labelOf(use[0]!.parent!)} was removed`;
    return error;
  }
}
