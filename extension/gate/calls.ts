// The gate's part in a call: which function, on which object, and so under which rules.
import { deadObject } from "../../page-sdk/wire/errors.js";
import { check, type Member, MISSING } from "../policy/check.js";
import { permissionDenied } from "../policy/deny.js";
import { exposes } from "../policy/exposure.js";
import { CALL } from "../policy/types.js";
import { callAs, type Caller, canonicalOf } from "./parts/caller.js";
import type { Ask } from "./consent.js";
import { construct, outcomeOf, peek } from "./parts/invoke.js";
import type { Case, Judge } from "./judge.js";
import type { Members, Slot } from "./members.js";
import { eventKeyOf, isEventMethod, nameOf, namesOn } from "./parts/methods.js";
import { labelOf } from "./parts/names.js";
import type { Call, HostState, Outcome, Target } from "./parts/operation.js";
import { type Yes, trailsAfter } from "./permit.js";

export interface CallParts {
  readonly host: HostState;
  readonly caller: Caller;
  readonly judge: Judge;
  readonly members: Members;
  /** Privileged code is about to get these wrappers' objects. */
  handOver(wrappers: readonly Target[]): void;
}

/** The `this` that the page chose, unless that is the object which the function was read from. */
const borrowerOf = ({ receiver }: Target, { self }: Call): Target | undefined =>
  self?.value === receiver ? undefined : self;

/** Calls a function that the page holds. */
export function callHeld(parts: CallParts, callee: Target, call: Call, ask: Ask | undefined): Outcome {
  return invoke(parts, callee, authorize(parts, callee, undefined, call, ask), call);
}

/** Calls the member at the end of a path. It is read only once the call is allowed. */
export function callMember(parts: CallParts, slot: Slot, call: Call, ask: Ask | undefined): Outcome {
  const { members } = parts;
  const inSight: unknown = typeof slot.descriptor?.value === "function" ? slot.descriptor.value : undefined;
  if (!inSight) refuseFor(parts, slot, objectionToReading(members, slot), slot);
  const expected = members.found(slot, inSight, slot.trails);
  const permits = authorize(parts, expected, slot, call, ask);
  const value = peek(slot, permits[0]!.trail);
  if (value === inSight) return invoke(parts, expected, permits, call);
  // A getter's function is known only now. If it matters which one it is, the call is judged again.
  const callee = members.found(slot, value, slot.trails);
  const isSpecial = callee.trails !== slot.trails || borrowerOf(callee, call) || canonicalOf(value);
  const matters = typeof value === "function" && isSpecial;
  return invoke(parts, callee, matters ? authorize(parts, callee, slot, call, ask) : permits, call);
}

/** The object acted on decides: a function that is borrowed for another `this` is judged there as well. */
function authorize(
  parts: CallParts,
  callee: Target,
  member: Member | undefined,
  call: Call,
  ask: Ask | undefined,
): readonly Yes[] {
  const { judge, members } = parts;
  const { value, key } = callee;
  const self = borrowerOf(callee, call);
  let { trails } = callee;
  let args: NonNullable<Case["args"]> = call.args;
  canonicalOf(value)?.(args.values);
  if (self) {
    const names = judge.mayPass(self) ? namesOn(self.value as object, value, key) : [];
    trails = members.alsoAs(self, names.length > 0 ? names : [key ?? nameOf(value)], trails);
    refuseFor(parts, { trails, key }, objectionToBorrowing(self.value as object, names, key));
    args = { values: args.values, wrappers: [self, ...args.wrappers], copy: () => call.args.copy?.() };
  }
  // As a listener it would outlast the page.
  const passesFunction = args.wrappers.some((wrapper) => typeof wrapper.value === "function");
  if (passesFunction && eventKeyOf(callee.receiver, value, key) === "addListener") {
    refuseFor(parts, callee, "The extension's own function cannot be a listener");
  }
  const permits = trails.length > 0 ? judge.authorize({ trails, action: "call", member, args, ask }) : [];
  if (permits.length === 0) throw permissionDenied(key);
  return permits;
}

function invoke(
  { host, caller, handOver }: CallParts,
  callee: Target,
  permits: readonly Yes[],
  call: Call,
): Outcome {
  const { value: method, receiver, key } = callee;
  if (typeof method !== "function") throw new TypeError(`${labelOf(permits[0]!.trail)} is not a function`);
  if (host.isRevoked(method)) throw deadObject();
  const { type, args } = call;
  const borrower = borrowerOf(callee, call);
  // The table of roots is the bridge's own, and no function's `this`.
  const self = borrower ? borrower.value : receiver === host.roots ? undefined : receiver;
  const yields = trailsAfter(permits, CALL, host.leaseOf(method));
  args.admit(yields, { value: method, receiver: self, key });
  handOver(borrower ? [borrower, ...args.wrappers] : args.wrappers);
  return outcomeOf(
    () => (type === "new" ? construct(method, args.values) : callAs(caller, method, self, args.values)),
    yields,
  );
}

function objectionToBorrowing(
  self: object,
  names: readonly string[],
  key: string | undefined,
): string | undefined {
  if (names.some((name) => !exposes(self, name, "r")))
    return "The exposure map of its `this` does not list it";
  // The host would track the listener on one event while another holds it.
  return [key, ...names].some(isEventMethod)
    ? "An event's method cannot be borrowed for another `this`"
    : undefined;
}

/** Why a member that is not plainly a method may not be read in order to call it. */
function objectionToReading(members: Members, slot: Slot): string | undefined {
  const cursors = slot.trails.map((trail) => members.cursorOf(trail));
  // Where the rules deny it anyway, theirs is the better reason.
  if (cursors.every((cursor) => check(cursor, "call", slot).effect === "deny")) return undefined;
  if (!slot.descriptor) return MISSING.reason;
  if (cursors.some((cursor) => check(cursor, "get", slot).effect === "allow")) return undefined;
  if ("value" in slot.descriptor) return "It is not a function";
  return cursors.some((cursor) => cursor.named) ? undefined : "It is a getter, and no rule allows get";
}

function refuseFor(
  { judge }: CallParts,
  { trails, key }: Omit<Target, "value">,
  objection: string | undefined,
  member?: Member,
): void {
  if (objection === undefined) return;
  if (trails[0]) judge.report(trails[0], "call", false, objection, member);
  throw permissionDenied(key);
}
