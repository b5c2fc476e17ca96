// Runs an allowed call. Engines quote a function's source in some TypeErrors, and no page may see that.
import { callAs, type Caller } from "./caller.js";
import type { Arguments } from "./operation.js";

/** V8 shortens a long source, but keeps more of its start than this. */
const QUOTED = 64;

const quotes = (message: string, value: unknown): boolean =>
  typeof value === "function" && message.includes(Function.prototype.toString.call(value).slice(0, QUOTED));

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
