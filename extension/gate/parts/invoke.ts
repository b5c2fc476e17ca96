// Runs privileged code, once the gate has said yes.
import { isObject } from "../../../page-sdk/wire/builtins.js";
import type { Member } from "../../policy/check.js";
import { isIntrinsic } from "../../policy/intrinsics.js";
import type { Outcome } from "./operation.js";
import type { Trail } from "../trail.js";

/** Ends an operation early. What the getter threw crosses under the rules of its own path. */
export class GetterThrew {
  readonly outcome: Outcome;

  constructor(value: unknown, trail: Trail) {
    this.outcome = { value, trails: [trail], threw: true, source: "result" };
  }
}

export function peek({ holder, key }: Member, trail: Trail): unknown {
  let value: unknown;
  try {
    value = Reflect.get(holder, key);
  } catch (error) {
    throw new GetterThrew(error, trail);
  }
  return isObject(value) && isIntrinsic(value) ? undefined : value;
}

export function outcomeOf(task: () => unknown, trails: readonly Trail[]): Outcome {
  try {
    return { value: task(), trails, threw: false, source: "result" };
  } catch (error) {
    return { value: error, trails, threw: true, source: "result" };
  }
}

/** With no `values`, deletes. */
export function write({ holder, key }: Member, values: readonly unknown[] | undefined): true | undefined {
  if (values ? Reflect.set(holder, key, values[0]) : Reflect.deleteProperty(holder, key))
    return values ? undefined : true;
  throw new TypeError(
    `Cannot ${values ? "assign to" : "delete"} property ${JSON.stringify(key)}: it is read-only`,
  );
}

/** The start of a function's source, as engines quote it in some TypeErrors. V8 keeps more than this. */
export const quoteOf = (method: object): string => Function.prototype.toString.call(method).slice(0, 64);

export function construct(method: object, values: readonly unknown[]): unknown {
  try {
    return Reflect.construct(method as ObjectConstructor, values);
  } catch (error) {
    const quotesSource = error instanceof TypeError && error.message.includes(quoteOf(method));
    throw quotesSource ? new TypeError("The function is not a constructor") : error;
  }
}
