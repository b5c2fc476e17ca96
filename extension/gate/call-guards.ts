// What stops a call that the rules and the map would allow.
import { check, type Member, MISSING } from "../policy/check.js";
import type { Arguments } from "./operation.js";
import type { Route } from "./route.js";

export interface Call {
  readonly member: Member | undefined;
  readonly descriptor: PropertyDescriptor | undefined;
  readonly key: string | undefined;
  readonly routes: readonly Route[];
  readonly args: Arguments;
  /** Its `this` is not the object that it was read from. */
  readonly isBorrowed: boolean;
}

export const isEventMethod = (key: string | undefined): boolean =>
  key === "addListener" || key === "removeListener" || key === "hasListener";

/** The reason to refuse the call, if there is one. */
export function objectionTo({ member, descriptor, key, routes, args, isBorrowed }: Call): string | undefined {
  // The host would track the listener on one event while another holds it.
  if (isBorrowed && isEventMethod(key)) return "An event's method cannot be borrowed for another `this`";
  // As a listener it would outlast the page, and as any callback it would get what the page may not.
  if (args.wrappers.some(({ value }) => typeof value === "function")) {
    if (key === "addListener" || routes.every((route) => route.cursor.filters)) {
      return "The extension's own function cannot be the callback here";
    }
  }
  if (!member || typeof descriptor?.value === "function") return undefined;
  // Where the rules deny it anyway, theirs is the better reason.
  if (routes.every((route) => check(route.cursor, "call", member).effect === "deny")) return undefined;
  if (!descriptor) return MISSING.reason;
  if (routes.some((route) => check(route.cursor, "get", member).effect === "allow")) return undefined;
  if ("value" in descriptor) return "It is not a function";
  return routes.some((route) => route.cursor.named) ? undefined : "It is a getter, and no rule allows get";
}
