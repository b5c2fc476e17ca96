import { isObject } from "../../../page-sdk/wire/builtins.js";
import { BridgeError } from "../../../page-sdk/wire/errors.js";
import { wasSentBack } from "../../gate/parts/sent-back.js";

/** Calls `visit` for each value in a page's data, at any depth. */
function eachField(data: unknown, visit: (value: unknown) => void, seen = new Set<object>()): void {
  if (typeof data !== "object" || !data || seen.has(data) || ArrayBuffer.isView(data)) return;
  seen.add(data);
  const holder = (data instanceof Map || data instanceof Set ? [...data] : data) as Record<string, unknown>;
  for (const value of Object.values(holder)) {
    visit(value);
    eachField(value, visit, seen);
  }
}

/** Refuses a privileged object: `storage.set` would copy all of it, hidden properties too, for the page to read. */
export function plainArguments(args: unknown[]): unknown[] {
  eachField(args, (value) => {
    if (isObject(value) && wasSentBack(value)) {
      throw new BridgeError("DENIED", "Permission denied to pass a handle to chrome.*: pass plain data");
    }
  });
  return args;
}
