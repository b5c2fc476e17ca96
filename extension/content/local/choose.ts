import { nullPrincipal, type Principal, subsumes } from "../../policy/principal.js";

export type WrapperKind = "cow" | "xray" | "waiver" | "none";

/** An opaque origin has no name to list in an expanded principal, so it gets one that nothing else has. */
const origin = /^https?:/.test(globalThis.origin) ? globalThis.origin : "https://this-document.invalid";

export const PAGE: Principal = origin;
/** The page plus the extension. Which extension does not matter here, as every other one is `FOREIGN`. */
export const CONTENT: Principal = [origin, "web-extension://self"];
/** A cross-origin window, or another extension's wrapper. */
export const FOREIGN: Principal = nullPrincipal();

const known = new Map<Principal, Map<Principal, boolean>>();

/** `subsumes` parses origins, which is too slow for every crossing. */
function holds(holder: Principal, owner: Principal): boolean {
  let answers = known.get(holder);
  if (!answers) known.set(holder, (answers = new Map()));
  if (!answers.has(owner)) answers.set(owner, subsumes(holder, owner));
  return answers.get(owner)!;
}

/**
 * The one choice of wrapper, for a value of `owner` that `holder` is to get. "none" refuses the value.
 * An Xray is opaque where its class has no traits.
 */
export function chooseWrapper(holder: Principal, owner: Principal, waived = false): WrapperKind {
  if (holds(holder, owner)) return waived ? "waiver" : "xray";
  return holds(owner, holder) ? "cow" : "none";
}
