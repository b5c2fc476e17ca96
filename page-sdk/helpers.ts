// What JavaScript syntax cannot await: assignment, `in`, `delete` and `Object.keys`.
import { lenders } from "./client/client.js";
import { limitTime } from "./client/request.js";
import { tools } from "./local/tools.js";
import { type Ref, refOf } from "./client/ref.js";
import type { WritableKey, WritableValue } from "./types.js";
import { apply, isObject, join, keys as ownNames, TypeError } from "./wire/builtins.js";
import type { Operation } from "./wire/messages.js";

function refFor(helper: string, target: unknown): Ref {
  const ref = refOf(target);
  if (!ref) throw new TypeError(`${helper}() needs a path or a handle from bridge.remote`);
  return ref;
}

async function keyed(
  operation: Operation,
  target: unknown,
  key: unknown,
  args?: unknown[],
): Promise<unknown> {
  const ref = refFor(operation, target);
  if (typeof key !== "string" && typeof key !== "number")
    throw new TypeError("A key must be a string or a number");
  if (typeof ref === "function") {
    const done = tools[operation === "remove" ? "deleteProperty" : operation]!;
    const result: unknown = apply(done, undefined, args ? [target, key, args[0]] : [target, key]);
    return args ? undefined : result;
  }
  return await ref.client.request(operation, ref, join(ref.path, [`${key}`]), args).promise;
}

/** Assigns a property, and settles when that is done or denied. */
export const set = <Target extends object, Key extends WritableKey<Target>>(
  target: Target,
  key: Key,
  value: WritableValue<Target, Key>,
): Promise<void> => keyed("set", target, key, [value]) as Promise<void>;

/** Deletes a property. */
export const remove = <Target extends object>(target: Target, key: WritableKey<Target>): Promise<boolean> =>
  keyed("remove", target, key) as Promise<boolean>;

/** Whether a property is present and readable. */
export const has = (target: object, key: string | number): Promise<boolean> =>
  keyed("has", target, key) as Promise<boolean>;

/** The keys that this page may list. */
export async function keys(target: object): Promise<string[]> {
  const ref = refFor("keys", target);
  if (typeof ref === "function") return ownNames(target);
  return (await ref.client.request("keys", ref, ref.path).promise) as string[];
}

/** Frees a handle, an unawaited result, or a function or signal that was passed to the extension, without waiting for collection. */
export function release(target: object): void {
  if (!isObject(target)) throw new TypeError("release() needs a handle, a function or a signal");
  const ref = refOf(target);
  // The mark of a synchronous wrapper is the function that releases it.
  if (typeof ref === "function") (ref as () => void)();
  else if (ref) ref.client.release(target);
  else lenders.forEach((_, client) => client.release(target));
}

/** Rejects with `TIMEOUT` if an unawaited call or path is not answered in time. */
export async function withTimeout<Value>(call: PromiseLike<Value>, milliseconds: number): Promise<Value> {
  const ref = refOf(call);
  if (!ref?.thenable) throw new TypeError("withTimeout() needs an unawaited call or path from bridge.remote");
  const request = ref.read();
  limitTime(request, milliseconds);
  return (await request.promise) as Value;
}
