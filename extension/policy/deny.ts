// What a page sees of a denial. Hidden and missing must look the same, so no reason is given.
import { BridgeError } from "../../page-sdk/wire/errors.js";
import type { Member } from "./check.js";
import { hasMap, isList } from "./exposure.js";
import type { OnDenied } from "./types.js";

export const permissionDenied = (key?: string): BridgeError =>
  new BridgeError(
    "DENIED",
    key === undefined
      ? "Permission denied to access object"
      : `Permission denied to access property ${JSON.stringify(key.slice(0, 256))}`,
  );

/** Reads that the language and its libraries make of any object are no sign of a forgotten map. */
const isRoutine = ({ holder, key }: Member): boolean =>
  key === "then" || key in Object.prototype || typeof holder === "function" || isList(holder);

/** A denied read gives `undefined`. Returns a warning for the page's console, if one is due, or throws. */
export function denyRead(onDenied: OnDenied, member: Member, path: () => string): string | undefined {
  if (onDenied === "silent" || hasMap(member.holder) || isRoutine(member)) return undefined;
  const cause =
    `${path()} is hidden because its object has no exposure map. ` +
    `In the extension, give it one with cow(object, { ${JSON.stringify(member.key.slice(0, 256))}: "r" }) or __exposedProps__. ` +
    `If it is plain data, map the property that holds it as "copy".`;
  if (onDenied === "warn") return `cowbridge: ${cause}`;
  throw new BridgeError("DENIED", `${permissionDenied(member.key).message}: ${cause}`);
}
