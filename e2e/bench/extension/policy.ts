import type { Policy, Rule } from "../../../extension/policy/types.js";

export const ORIGIN = "http://a.localhost:*";

/** Half of the rules are for other sites, and half for other paths of the page's own. */
export function policyOf(count: number): Policy {
  const filler = (index: number): Rule =>
    index % 2
      ? { origins: [`https://site${index}.example`], path: "api.**", allow: ["get", "call"] }
      : { origins: [ORIGIN], path: `api.other${index}.*`, [index % 4 ? "allow" : "deny"]: ["get", "call"] };
  const rules = Array.from({ length: count - 1 }, (_, index) => filler(index));
  return {
    version: 1,
    rules: [...rules, { origins: [ORIGIN, "http://b.localhost:*"], path: "api.**", allow: ["get", "call"] }],
  };
}

export const POLICY = policyOf(100);
