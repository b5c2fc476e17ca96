// Addresses in a call's arguments: first spelled as the browser will read them, then held to the web.
import { BridgeError } from "../../../page-sdk/wire/errors.js";
import { wasSentBack } from "../../gate/parts/sent-back.js";
import type { ArgumentKind, Call } from "../table/row.js";
import { valuesAt } from "./places.js";

const KINDS: readonly ArgumentKind[] = ["address", "lookup", "image", "icon"];

const parsed = (value: unknown, base?: string): URL | undefined =>
  typeof value === "string" && URL.canParse(value, base) ? new URL(value, base) : undefined;

export const isWebAddress = (value: unknown): value is string =>
  /^https?:$/.test(parsed(value)?.protocol ?? "");

/** Rewrites each address in place, so that a rule's schema sees `/admin` where the page wrote `/public/../admin`. */
export function normaliseAddresses({ args: places }: Call, args: unknown[]): void {
  for (const { kind, path, holder, value } of valuesAt(args, places)) {
    if (!KINDS.includes(kind)) continue;
    const url = value instanceof URL && !wasSentBack(value) ? value : parsed(value);
    // A bare origin has one reading, and a schema's `const` may spell it without the slash.
    if (url && !(value === url.origin && url.href === `${url.origin}/`)) holder[path.at(-1)!] = url.href;
  }
}

function isAllowed(kind: ArgumentKind, value: unknown): boolean {
  // With no base, a relative address fails: the browser would resolve it against the extension's own origin.
  const href = parsed(value)?.href;
  if (isWebAddress(value) || href === "about:blank") return true;
  if (kind !== "address" && href?.startsWith("data:image/")) return true;
  // An empty path puts the manifest's icon back.
  const own = `${location.origin}/`;
  return kind === "icon" && (value === "" || !!parsed(value, own)?.href.startsWith(own));
}

export function checkAddresses({ args: places }: Call, args: readonly unknown[]): void {
  for (const { kind, path, value } of valuesAt(args, places)) {
    // An empty argument is how `setUninstallURL` is told to open nothing.
    if (!KINDS.includes(kind) || kind === "lookup" || (value === "" && path.length === 1)) continue;
    if (isAllowed(kind, value)) continue;
    const key = path.findLast((one) => !/^\d+$/.test(one))?.slice(0, 64) ?? "url";
    const others = {
      image: "a data:image/ address",
      icon: "a data:image/ address or a file of the extension",
    };
    const or = kind === "image" || kind === "icon" ? others[kind] : "about:blank";
    throw new BridgeError(
      "DENIED",
      `Permission denied: "${key}" must be a full http or https address, or ${or}`,
    );
  }
}
