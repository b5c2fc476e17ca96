// The one gate. Every operation of a page, on either route, enters by `run` or `runSync`. Privileged code
// runs only after the judge has said yes, or `checkWalk` for a step on the way.
import { isObject, NONE } from "../../page-sdk/wire/builtins.js";
import { deadObject, overLimit } from "../../page-sdk/wire/errors.js";
import { asksToRead, check, MISSING } from "../policy/check.js";
import { denyRead, permissionDenied } from "../policy/deny.js";
import { copies, readableKeys } from "../policy/exposure.js";
import { CALL } from "../policy/types.js";
import type { Caller } from "./parts/caller.js";
import { callHeld, callMember, type CallParts } from "./calls.js";
import { Confinement } from "./confinement.js";
import { type Ask, Consent } from "./consent.js";
import { heldBy } from "./parts/held.js";
import { GetterThrew, outcomeOf, peek, write } from "./parts/invoke.js";
import { labelOf } from "./parts/names.js";
import { Judge } from "./judge.js";
import { Members, type Slot } from "./members.js";
import {
  type GateOptions,
  type HostState,
  type Operation,
  type Outcome,
  plain,
  type Target,
  type Write,
} from "./parts/operation.js";
import { trailsAfter } from "./permit.js";
import { type Terms, Trail, where } from "./trail.js";

const ACTIONS = {
  get: "get",
  has: "get",
  set: "set",
  remove: "set",
  call: "call",
  new: "call",
  keys: "enumerate",
} as const;

const NO_ARGUMENTS = { values: [], wrappers: NONE };

export class Gate {
  readonly caller: Caller;
  readonly confinement: Confinement;
  /** The table of roots. Revoking the origin ends every trail from it, and puts a new one here. */
  roots: Target;
  readonly #host: HostState;
  readonly #options: GateOptions;
  readonly #judge: Judge;
  readonly #members: Members;
  readonly #callParts: CallParts;
  readonly #consent: Consent | undefined;

  constructor(host: HostState, options: GateOptions) {
    const { caller, site, costs } = options;
    this.caller = caller;
    this.confinement = new Confinement(host.roots, caller.origin);
    this.#host = host;
    this.#options = options;
    this.#judge = new Judge(host, caller, site);
    this.#members = new Members(host, this.#judge, this.confinement);
    const handOver = this.#handOver.bind(this);
    this.#callParts = { host, caller, judge: this.#judge, members: this.#members, handOver };
    this.#consent = host.ask && new Consent(host.ask, caller, costs);
    this.roots = this.#freshRoots();
  }

  get terms(): Terms {
    return this.#judge.terms;
  }

  /** The policy changed or something was revoked. With `startOver`, all that this page has is revoked. */
  renew(startOver: boolean): void {
    if (startOver) {
      this.roots.trails[0]!.hop.lease!.revoked = true;
      this.roots = this.#freshRoots();
    }
    this.#judge.terms = { root: this.#host.policy.root(this.#options.site) };
    this.#consent?.review();
  }

  isDead({ value, receiver, trails }: Target): boolean {
    if (this.#host.isRevoked(value) || this.#host.isRevoked(receiver)) return true;
    return trails.length > 0 && trails.every((trail) => trail.under(this.terms).revoked);
  }

  /** Lets privileged code have the wrappers in a value that is no operation's argument, or throws. */
  accept(wrappers: readonly Target[]): void {
    if (!wrappers.every((wrapper) => this.#judge.mayPass(wrapper))) throw permissionDenied();
    this.#handOver(wrappers);
  }

  /** Gives a promise only while it waits for consent. */
  run(start: Target, path: readonly string[], operation: Operation): Outcome | Promise<Outcome> {
    if (!this.#consent) return this.runSync(start, path, operation);
    return this.#consent.run(
      (ask) => this.#perform(start, path, operation, ask),
      () => heldBy(start, path, operation),
    );
  }

  /** Nothing can wait here, so an `ask` rule denies. */
  runSync(start: Target, path: readonly string[], operation: Operation): Outcome {
    return this.#perform(start, path, operation, undefined);
  }

  #perform(start: Target, path: readonly string[], operation: Operation, ask: Ask | undefined): Outcome {
    if (this.isDead(start) || ("self" in operation && operation.self && this.isDead(operation.self)))
      throw deadObject();
    if ("args" in operation && operation.args.wrappers.some((wrapper) => this.isDead(wrapper)))
      throw deadObject();
    try {
      return this.#walk(start, path, operation, ask);
    } catch (error) {
      // With a receiver, the synchronous route knows that the property was there.
      if (error instanceof GetterThrew) return { ...error.outcome, receiver: start.value };
      throw error;
    }
  }

  /** Follows the path, and performs the operation at its end. */
  #walk(start: Target, path: readonly string[], operation: Operation, ask: Ask | undefined): Outcome {
    const { pathLength } = this.#host.limits;
    const trails = where(this.#members.unrevoked(start), ({ length }) => length + path.length <= pathLength);
    if (trails.length === 0 && start.trails.length > 0) throw overLimit("pathLength", pathLength);
    let target = trails === start.trails ? start : { ...start, trails };

    const steps = operation.type === "keys" ? path.length : path.length - 1;
    for (let index = 0; index < steps && target.trails.length > 0; index++) {
      const slot = this.#members.slot(target, path[index]!);
      const next = this.#pass(slot, ask);
      if (!next || !isObject(next.value)) return this.#stopAt(slot, path.slice(index + 1), operation);
      if (this.#host.isRevoked(next.value)) throw deadObject();
      target = next;
    }

    const key = path.at(-1);
    if (target.trails.length === 0) return this.#deny(operation, key, undefined);
    switch (operation.type) {
      case "keys":
        return this.#list(target, ask);
      case "call":
      case "new":
        if (key === undefined) return callHeld(this.#callParts, target, operation, ask);
        return callMember(this.#callParts, this.#members.slot(target, key), operation, ask);
    }
    if (key === undefined) throw permissionDenied();
    const slot = this.#members.slot(target, key);
    if (operation.type === "set" || operation.type === "remove") return this.#write(slot, operation, ask);
    return this.#read(slot, operation.type, ask);
  }

  /** Reads a member only to go on through it. Undefined if the page may not. */
  #pass(slot: Slot, ask: Ask | undefined): Target | undefined {
    const { descriptor } = slot;
    if (!descriptor) return undefined;
    const open = this.#members.walkable(slot);
    if (open.length > 0) return this.#members.take(slot, open);
    if ("value" in descriptor) return undefined;
    // A getter is code, so passing through one can take the right to read it.
    const leading = slot.trails.filter((trail) => {
      const cursor = this.#members.cursorOf(trail);
      return cursor.leads && check(cursor, "get", slot).effect !== "deny";
    });
    if (leading.length === 0) return undefined;
    const permits = this.#judge.authorize({ trails: leading, action: "get", member: slot, ask });
    return permits.length > 0 ? this.#members.take(slot, trailsAfter(permits)) : undefined;
  }

  #read(slot: Slot, type: "get" | "has", ask: Ask | undefined): Outcome {
    const { trails, descriptor } = slot;
    const isReadable = trails.some(
      (trail) => check(this.#members.cursorOf(trail), "get", slot).effect !== "deny",
    );
    // A plain denial is logged only if the page may not have the member as a step either.
    const step = isReadable ? undefined : this.#readAsStep(slot, type);
    if (step) return step;
    const permits = this.#judge.authorize({ trails, action: "get", member: slot, ask });
    // Nor may a refused question leave the page with less than a denial would.
    if (permits.length === 0)
      return (isReadable && this.#readAsStep(slot, type)) || this.#deny({ type }, slot.key, slot);
    if (type === "has" || !descriptor) return plain(type === "has" ? descriptor !== undefined : undefined);
    // A copy shows what the permitted trails do. A wrapper keeps the others too, for what lies below it.
    const others =
      permits.length < trails.length
        ? trails.filter((one) => permits.every(({ trail }) => trail !== one))
        : NONE;
    const value = peek(slot, permits[0]!.trail);
    const isWrapped = others.length > 0 && this.#wraps(slot, value);
    return this.#members.found(
      slot,
      value,
      isWrapped ? [...trailsAfter(permits), ...others] : trailsAfter(permits),
    );
  }

  /** A wrapper shows nothing by itself, so a page may have one that leads to what a rule allows. */
  #readAsStep(slot: Slot, type: "get" | "has"): Outcome | undefined {
    const open = this.#members.walkable(slot).filter((trail) => !asksToRead(this.#members.cursorOf(trail)));
    if (open.length === 0 || (type === "has" && !("value" in slot.descriptor!))) return undefined;
    const found = this.#members.take(slot, open);
    if (!this.#wraps(slot, found.value)) return undefined;
    this.#judge.report(open[0]!, "get", true, "It is on the way to what a rule allows");
    return type === "has" ? plain(true) : found;
  }

  #wraps({ holder, key }: Slot, value: unknown): boolean {
    return isObject(value) && !copies(holder, key, value) && this.#options.wraps(value);
  }

  #write(slot: Slot, operation: Write, ask: Ask | undefined): Outcome {
    const args = operation.type === "set" ? operation.args : undefined;
    const permits = this.#judge.authorize({
      trails: slot.trails,
      action: "set",
      member: slot,
      args: args ?? NO_ARGUMENTS,
      ask,
    });
    if (permits.length === 0) throw permissionDenied(slot.key);
    const yields = trailsAfter(permits, CALL);
    args?.admit(yields, undefined);
    this.#handOver(args?.wrappers ?? NONE);
    return outcomeOf(() => write(slot, args?.values), yields);
  }

  #list(object: Target, ask: Ask | undefined): Outcome {
    const leads = object.trails.some((trail) => this.#members.cursorOf(trail).leads);
    const keys = leads ? readableKeys(this.#members.holderOf(object)) : [];
    // A short request can name a long array.
    this.#options.costs.charge(keys.length * 4);
    return plain(this.#judge.list(object.trails[0]!, keys, (key) => this.#members.below(object, key), ask));
  }

  /** The walk ended at `slot`, with `rest` of the path to go. */
  #stopAt(slot: Slot, rest: readonly string[], operation: Operation): Outcome {
    const action = ACTIONS[operation.type];
    const end = rest.reduce(
      (parent, step) => new Trail(parent, { kind: "part", step, lease: undefined }),
      slot.trails[0]!,
    );
    const verdicts = [
      this.#members.cursorOf(end).decide(action),
      check(this.#members.cursorOf(slot.trails[0]!), "get", slot),
    ];
    this.#judge.report(
      end,
      action,
      false,
      (verdicts.find(({ effect }) => effect === "deny") ?? MISSING).reason,
      slot,
    );
    return this.#deny(operation, rest.at(-1) ?? slot.key, slot);
  }

  /** Picks silence or an error for an operation that was denied at `slot`. */
  #deny({ type }: Pick<Operation, "type">, key: string | undefined, slot: Slot | undefined): Outcome {
    if (type === "has") return plain(false);
    if (type === "keys") return plain([]);
    if (type !== "get") throw permissionDenied(key);
    return plain(
      undefined,
      slot && denyRead(this.#host.policy.onDenied, slot, () => labelOf(slot.trails[0]!)),
    );
  }

  #handOver(wrappers: readonly Target[]): void {
    for (const wrapper of wrappers) {
      this.confinement.add(wrapper, this.terms);
      this.#options.accepted(wrapper);
    }
  }

  #freshRoots(): Target {
    return {
      value: this.#host.roots,
      trails: [new Trail(undefined, { kind: "root", lease: { revoked: false } })],
    };
  }
}
