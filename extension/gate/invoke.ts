// Runs privileged code, once the gate has said yes.
import { isObject } from "../../page-sdk/wire/builtins.js";
import type { Member } from "../policy/check.js";
import { isIntrinsic } from "../policy/intrinsics.js";
import { callAs, type Caller } from "./caller.js";
import type { Arguments, Outcome } from "./operation.js";
import type { Permit, Route } from "./route.js";
import { quoteOf } from "./sources.js";

/** Ends an operation early. What the getter threw crosses under the rules of its own path. */
export class GetterThrew {
  readonly outcome: Outcome;

  constructor(value: unknown, routes: readonly Route[]) {
    this.outcome = { value, routes, threw: true, source: "result", permit: undefined };
  }
}

export function peek({ holder, key }: Member, routes: readonly Route[]): unknown {
  let value: unknown;
  try {
    value = Reflect.get(holder, key);
  } catch (error) {
    throw new GetterThrew(error, routes);
  }
  return isObject(value) && isIntrinsic(value) ? undefined : value;
}

export function outcomeOf(task: () => unknown, permit: Permit, routes: readonly Route[]): Outcome {
  try {
    return { value: task(), routes, threw: false, source: "result", permit };
  } catch (error) {
    return { value: error, routes, threw: true, source: "result", permit };
  }
}

export function invoke(
  caller: Caller,
  type: "call" | "new",
  method: object,
  self: unknown,
  args: Arguments,
): unknown {
  if (type === "call") return callAs(caller, method, self, args.values);
  try {
    return Reflect.construct(method as ObjectConstructor, args.values);
  } catch (error) {
    const quotesSource = error instanceof TypeError && error.message.includes(quoteOf(method));
    throw quotesSource ? new TypeError("The function is not a constructor") : error;
  }
}
