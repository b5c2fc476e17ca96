// Runs privileged code, once the gate has said yes.
import { isObject } from "../../page-sdk/wire/builtins.js";
import type { Member } from "../policy/check.js";
import { isIntrinsic } from "../policy/intrinsics.js";
import { callAs, type Caller } from "./caller.js";
import type { Arguments, Outcome } from "./operation.js";
import type { Permit, Route } from "./route.js";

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

/** V8 shortens a long source, but keeps more of its start than this. */
const QUOTED = 64;

const quotes = (message: string, value: unknown): boolean =>
  typeof value === "function" && message.includes(Function.prototype.toString.call(value).slice(0, QUOTED));

/** Engines quote a function's source in some TypeErrors, and no page may see that. */
export function invoke(
  caller: Caller,
  type: "call" | "new",
  method: object,
  self: unknown,
  args: Arguments,
): unknown {
  try {
    if (type === "call") return callAs(caller, method, self, args.values);
    return Reflect.construct(method as ObjectConstructor, args.values);
  } catch (error) {
    if (!(error instanceof TypeError)) throw error;
    if (type === "new" && quotes(error.message, method))
      throw new TypeError("The function is not a constructor");
    const others = [method, self, ...args.wrappers.map(({ value }) => value)];
    throw others.some((value) => quotes(error.message, value))
      ? new TypeError("A function cannot be used that way")
      : error;
  }
}
