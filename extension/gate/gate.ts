// The one gate. Every operation of a page, on either route, enters by `run` or `runSync`, and privileged
// code runs only after the judge or `checkWalk` has said yes.
import { isObject, NONE } from "../../page-sdk/wire/builtins.js";
import { deadObject, overLimit } from "../../page-sdk/wire/errors.js";
import { check, checkWalk, type Member, MISSING } from "../policy/check.js";
import { denyRead, permissionDenied } from "../policy/deny.js";
import { findMember, readableKeys } from "../policy/exposure.js";
import type { Cursor, Site } from "../policy/types.js";
import { type Caller, canonicalOf } from "./caller.js";
import { type Answers, withConsent } from "./consent.js";
import { GetterThrew, invoke, outcomeOf, peek } from "./invoke.js";
import { objectionTo } from "./call-guards.js";
import { isFree, isPassable, Judge } from "./judge.js";
import type { Membrane, Tenant } from "../membrane/membrane.js";
import { type Arguments, type Operation, type Outcome, plain, type Reach } from "./operation.js";
import { Pins } from "./pins.js";
import { type Life, Permit, Route, type View } from "./route.js";
import { Sources } from "./sources.js";

export interface GateOptions {
  caller: Caller;
  site: Site;
  /** Whether a property's value would reach the page as a wrapper, which shows nothing by itself. */
  wraps(value: object): boolean;
  /** The policy changed or something was revoked: stop what may no longer go on. */
  review(revoked: object | undefined): void;
}

const ACTIONS = {
  get: "get",
  has: "get",
  set: "set",
  remove: "set",
  call: "call",
  new: "call",
  keys: "enumerate",
} as const;

/** Like `filter`, but the usual list of one is not copied. */
function where(routes: readonly Route[], isKept: (route: Route) => boolean): readonly Route[] {
  if (routes.length !== 1) return routes.filter(isKept);
  return isKept(routes[0]!) ? routes : NONE;
}

export class Gate implements Tenant, View {
  readonly caller: Caller;
  readonly sources = new Sources();
  epoch = 0;
  root: Cursor;
  readonly #membrane: Membrane;
  readonly #options: GateOptions;
  readonly #judge: Judge;
  readonly #pins: Pins;
  #life: Life = { revoked: false };
  #roots: Reach;

  constructor(membrane: Membrane, options: GateOptions) {
    this.#membrane = membrane;
    this.#options = options;
    this.caller = options.caller;
    this.#judge = new Judge(membrane, options.caller);
    this.root = membrane.policy.root(options.site);
    this.#pins = new Pins(membrane.pins, options.caller.origin, new Route(this, undefined));
    this.#roots = this.#freshRoots();
    membrane.tenants.add(this);
  }

  get roots(): Reach {
    return this.#roots;
  }

  close(): void {
    this.#membrane.tenants.delete(this);
    this.#life.revoked = true;
    this.epoch++;
  }

  review(revoked: object | string | undefined): void {
    this.root = this.#membrane.policy.root(this.#options.site);
    this.epoch++;
    if (revoked === this.caller.origin) {
      this.#life.revoked = true;
      this.#life = { revoked: false };
      this.#roots = this.#freshRoots();
    }
    this.#options.review(typeof revoked === "string" ? undefined : revoked);
  }

  isDead({ value, receiver, routes }: Reach): boolean {
    if (isObject(value) && this.#membrane.isRevoked(value)) return true;
    if (receiver && this.#membrane.isRevoked(receiver)) return true;
    return routes.length > 0 && routes.every((route) => route.revoked);
  }

  /** Lets privileged code have the wrappers in a value that is no operation's argument, or throws. */
  accept(wrappers: readonly Reach[]): void {
    const corrected = wrappers.map((wrapper) => this.#corrected(wrapper));
    if (!corrected.every(isPassable)) throw permissionDenied();
    for (const wrapper of corrected) {
      this.#pins.add(wrapper);
      this.sources.add(wrapper.value);
    }
  }

  /** Gives a promise only while it waits for consent, and then decides the whole operation again. */
  run(start: Reach, path: readonly string[], operation: Operation): Outcome | Promise<Outcome> {
    const { ask } = this.#membrane;
    if (!ask) return this.runSync(start, path, operation);
    return withConsent(ask, this.caller, (answers) => this.#perform(start, path, operation, answers));
  }

  /** Nothing can wait here, so `ask` denies. */
  runSync(start: Reach, path: readonly string[], operation: Operation): Outcome {
    return this.#perform(start, path, operation, undefined);
  }

  #freshRoots(): Reach {
    return { value: this.#membrane.roots, routes: [new Route(this, this.#life)] };
  }

  #corrected(reach: Reach): Reach {
    const routes = this.#pins.correct(reach.value, reach.routes, reach.key);
    return routes === reach.routes ? reach : { ...reach, routes };
  }

  #perform(
    from: Reach,
    path: readonly string[],
    operation: Operation,
    answers: Answers | undefined,
  ): Outcome {
    if (this.isDead(from)) throw deadObject();
    if ("args" in operation && operation.args.wrappers.some((wrapper) => this.isDead(wrapper)))
      throw deadObject();
    try {
      return this.#follow(this.#corrected(from), path, operation, answers);
    } catch (error) {
      // With a receiver, the synchronous route knows that the property was there.
      if (error instanceof GetterThrew) return { ...error.outcome, receiver: from.value as object };
      throw error;
    }
  }

  #follow(
    start: Reach,
    path: readonly string[],
    operation: Operation,
    answers: Answers | undefined,
  ): Outcome {
    const { pathLength } = this.#membrane.limits;
    const routes = where(start.routes, (route) => !route.revoked && route.length + path.length <= pathLength);
    if (routes.length === 0)
      throw start.routes.length > 0 ? overLimit("pathLength", pathLength) : permissionDenied(path.at(-1));

    const action = ACTIONS[operation.type];
    const walked = operation.type === "keys" ? path.length : path.length - 1;
    let reach: Reach = routes.length === start.routes.length ? start : { ...start, routes };
    for (let index = 0; index < walked; index++) {
      const member = { holder: reach.value as object, key: path[index]! };
      const below = this.#below(reach, member.key);
      const next = this.#pass(member, below, answers);
      if (!next || !isObject(next.value)) {
        const route = path.slice(index + 1).reduce((parent, key) => parent.child(key), below[0]!);
        const verdict = check(below[0]!.cursor, "get", member);
        const rule = route.cursor.decide(action);
        this.#judge.report(
          route,
          action,
          false,
          (rule.effect === "deny" ? rule : verdict.effect === "deny" ? verdict : MISSING).reason,
        );
        return this.#deny(operation, path.at(-1), member, below[0]!);
      }
      if (this.#membrane.isRevoked(next.value)) throw deadObject();
      reach = this.#corrected(next);
    }

    if (operation.type === "keys") return this.#keys(reach, answers);
    const key = path.at(-1);
    const member = key === undefined ? undefined : { holder: reach.value as object, key };
    const target = member ? this.#below(reach, member.key) : reach.routes;
    if (operation.type === "call" || operation.type === "new") {
      return this.#call(member ? undefined : reach, member, target, operation, answers);
    }
    if (!member) throw permissionDenied();
    if (operation.type === "set" || operation.type === "remove")
      return this.#write(member, target, operation, answers);
    return this.#read(member, target, operation.type === "has", answers);
  }

  #below({ value, routes }: Reach, key: string): readonly Route[] {
    const life = this.#membrane.lifeOf(value as object);
    return routes.length === 1 ? routes[0]!.member(key, life) : routes.map((route) => route.child(key, life));
  }

  /** Reads a member only to go on through it. Undefined if the page may not. */
  #pass(member: Member, routes: readonly Route[], answers: Answers | undefined): Reach | undefined {
    const descriptor = findMember(member.holder, member.key);
    if (!descriptor) return undefined;
    let open = where(routes, (route) => checkWalk(route.cursor, member, descriptor));
    if (open.length === 0 && !("value" in descriptor)) {
      open = routes.filter(({ cursor }) => cursor.leads && check(cursor, "get", member).effect !== "deny");
      if (open.length > 0 && !this.#judge.authorize(open, "get", member, undefined, answers))
        return undefined;
    }
    return open.length > 0 ? { value: peek(member, open), routes: open, key: member.key } : undefined;
  }

  #read(
    member: Member,
    routes: readonly Route[],
    onlyPresence: boolean,
    answers: Answers | undefined,
  ): Outcome {
    const { holder: receiver, key } = member;
    const descriptor = findMember(receiver, key);
    const readable = routes.some((route) => check(route.cursor, "get", member).effect !== "deny");
    const open =
      !readable && descriptor ? routes.filter((route) => checkWalk(route.cursor, member, descriptor)) : [];
    if (open.length > 0 && (!onlyPresence || "value" in descriptor!)) {
      const value = peek(member, open);
      if (isObject(value) && this.#options.wraps(value)) {
        this.#judge.report(open[0]!, "get", true, "It is on the way to what a rule allows");
        return onlyPresence
          ? plain(true)
          : { ...plain(value), source: "property", routes: open, receiver, key };
      }
    }
    const permit = this.#judge.authorize(routes, "get", member, undefined, answers);
    if (!permit) return this.#deny({ type: onlyPresence ? "has" : "get" }, key, member, routes[0]!);
    if (onlyPresence || !descriptor) return plain(onlyPresence ? descriptor !== undefined : undefined);
    const ordered =
      routes.length > 1 ? [permit.route, ...routes.filter((route) => route !== permit.route)] : routes;
    return {
      value: peek(member, ordered),
      routes: ordered,
      threw: false,
      source: "property",
      permit,
      receiver,
      key,
    };
  }

  #write(
    member: Member,
    routes: readonly Route[],
    operation: Extract<Operation, { type: "set" | "remove" }>,
    answers: Answers | undefined,
  ): Outcome {
    const { holder, key } = member;
    const args = operation.type === "set" ? operation.args : undefined;
    const permit = this.#judge.authorize(routes, "set", member, args ?? NO_ARGUMENTS, answers);
    if (!permit) throw permissionDenied(key);
    const yields = Route.yielded(permit, undefined);
    if (args) this.accept(args.wrappers);
    args?.admit(permit, yields, { value: undefined, routes, receiver: holder });
    const write = (): unknown => {
      if (args ? Reflect.set(holder, key, args.values[0]) : Reflect.deleteProperty(holder, key)) {
        return args ? undefined : true;
      }
      throw new TypeError(
        `Cannot ${args ? "assign to" : "delete"} property ${JSON.stringify(key)}: it is read-only`,
      );
    };
    return outcomeOf(write, permit, [yields]);
  }

  #call(
    held: Reach | undefined,
    member: Member | undefined,
    found: readonly Route[],
    { type, args, receiver }: Extract<Operation, { type: "call" | "new" }>,
    answers: Answers | undefined,
  ): Outcome {
    const key = member ? member.key : held!.key;
    const owner = member ? member.holder : held!.receiver;
    const descriptor = member && findMember(member.holder, member.key);
    let routes =
      typeof descriptor?.value === "function" ? this.#pins.correct(descriptor.value, found, key) : found;
    const borrower =
      receiver && receiver.value !== owner && isObject(receiver.value)
        ? this.#corrected(receiver)
        : undefined;
    if (borrower && key !== undefined) {
      // A method that is borrowed for another `this` is under that object's rules as well.
      const there = this.#below(borrower, key);
      const best = there.find(({ cursor }) => cursor.decide("call").effect !== "deny") ?? there[0];
      if (!best) throw permissionDenied(key);
      routes = routes.map((route) => Route.meet([route, best]));
    }
    canonicalOf(member ? descriptor?.value : held!.value)?.(args.values as unknown[]);
    const objection = objectionTo({ member, descriptor, key, routes, args, isBorrowed: !!borrower });
    if (objection) this.#judge.report(routes[0]!, "call", false, objection);
    const permit = objection ? undefined : this.#judge.authorize(routes, "call", member, args, answers);
    if (!permit) throw permissionDenied(key);

    const method = member ? peek(member, routes) : held!.value;
    if (typeof method !== "function") throw new TypeError(`${permit.route.text} is not a function`);
    const life = this.#membrane.lifeOf(method);
    if (life.revoked) throw deadObject();
    // A getter's function is known only now, too late to judge the call by its pin.
    const isGetter = descriptor && !("value" in descriptor);
    if (isGetter && this.#pins.correct(method, routes, key) !== routes) throw permissionDenied(key);

    const yields = [Route.yielded(permit, life)];
    for (const route of routes) {
      if (route === permit.route || !isFree(route.cursor.decide("call"))) continue;
      yields.push(Route.yielded(new Permit(route, "call", false), life));
    }
    // The table of roots is the bridge's own, and no function's `this`.
    const self = (receiver ? receiver.value : owner === this.#membrane.roots ? undefined : owner) as
      object | undefined;
    if (borrower || args.wrappers.length > 0)
      this.accept(borrower ? [borrower, ...args.wrappers] : args.wrappers);
    args.admit(permit, yields[0]!, { value: method, routes, receiver: self, key });
    return outcomeOf(() => invoke(this.caller, type, method, self, args), permit, yields);
  }

  #keys(reach: Reach, answers: Answers | undefined): Outcome {
    const holder = reach.value as object;
    const listable = reach.routes.some((route) => route.cursor.leads) ? readableKeys(holder) : [];
    const candidates = listable.map((key) => ({ key, routes: this.#below(reach, key) }));
    return plain(this.#judge.list(reach.routes[0]!, candidates, answers));
  }

  /** Picks silence or an error for an operation that was denied at `member`. */
  #deny(operation: Operation, key: string | undefined, member: Member, route: Route): Outcome {
    if (operation.type === "has") return plain(false);
    if (operation.type === "keys") return plain([]);
    if (operation.type !== "get") throw permissionDenied(key);
    return plain(
      undefined,
      denyRead(this.#membrane.policy.onDenied, member, () => route.text),
    );
  }
}

const NO_ARGUMENTS: Arguments = { values: [], wrappers: [], admit() {} };
