/** An opaque origin with an identity: it subsumes itself alone. */
export interface NullPrincipal {
  readonly opaque: true;
}

/**
 * `"system"`, an origin, a list of origins (an expanded principal), or a null principal.
 * The string `"null"` is an opaque origin whose identity is unknown, so it equals nothing.
 */
export type Principal = string | readonly string[] | NullPrincipal;

export const nullPrincipal = (): NullPrincipal => Object.freeze({ opaque: true });

/** Built by hand because `URL.origin` is "null" for extension schemes outside their own browser. */
function canonical(origin: string): string | undefined {
  try {
    const url = new URL(origin);
    if (url.origin !== "null" && url.protocol !== "file:") return url.origin;
    return url.protocol.endsWith("-extension:") && url.host ? `${url.protocol}//${url.host}` : undefined;
  } catch {
    return undefined;
  }
}

const isExpanded = (principal: Principal): principal is readonly string[] => Array.isArray(principal);

/** Whether `holder` has every right that `owner` has. */
export function subsumes(holder: Principal, owner: Principal): boolean {
  if (holder === "system") return true;
  if (typeof holder === "string") {
    // An origin never subsumes an expanded principal, so a page never subsumes its content script.
    const origin = canonical(holder);
    return origin !== undefined && typeof owner === "string" && origin === canonical(owner);
  }
  if (!isExpanded(holder)) return holder === owner && holder?.opaque === true;
  const members = typeof owner === "string" ? [owner] : owner;
  return (
    isExpanded(members) &&
    members.every((member) => holder.some((own) => own !== "system" && subsumes(own, member)))
  );
}
