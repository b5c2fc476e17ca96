// Why the policy turned a caller away at the door.
import { quote } from "../policy/problem.js";
import { type CompiledPolicy, SELF, type Site } from "../policy/types.js";

const MOST_LISTED = 5;

export function whyUnnamed(policy: CompiledPolicy, site: Site): string {
  const { origin, framed, from } = site;
  const start = `No rule names ${origin === SELF ? `"self", the extension's own pages` : origin}`;
  if (framed && policy.names({ ...site, framed: false }))
    return `${start} as a frame in another site's page. Add "frames": true to its rules.`;
  if (!from && origin !== SELF && policy.names({ ...site, from: "content" }))
    return `${start} but for its content script. For the page, add a rule with no "from".`;

  const granting = policy.source.rules.filter((rule) => rule.allow || rule.ask);
  const named = [...new Set(granting.flatMap((rule) => rule.origins))];
  const listed = named.slice(0, MOST_LISTED).join(", ") + (named.length > MOST_LISTED ? ", …" : "");
  const others = named.length > 0 ? `The rules name only ${listed}.` : "The policy allows nothing.";
  return `${start}, so to it the extension looks absent. ${others} Add ${quote(origin)} to a rule's "origins".`;
}
