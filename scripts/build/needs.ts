// What a policy needs from the browser.
import {
  type Entry,
  isPermission,
  MEMBERS,
  membersReached,
  callsBelow,
  obstacleTo,
} from "../../extension/chrome/table/lookup.js";
import type { Browser } from "../../extension/chrome/table/row.js";
import { compilePolicy } from "../../extension/policy/compile.js";
import { patternsOf, type OriginPattern } from "../../extension/policy/origin.js";
import type { Cursor, Policy } from "../../extension/policy/types.js";

/** Of pages only: a built extension has no client in its content script or its own pages. */
function grantedOrigins(policy: Policy): OriginPattern[] {
  const origins = new Set(
    policy.rules.flatMap((rule) => ((rule.allow || rule.ask) && !rule.from ? rule.origins : [])),
  );
  return patternsOf([...origins]).flatMap((origin) =>
    origin.scheme === "*" ? ["http", "https"].map((scheme) => ({ ...origin, scheme })) : [origin],
  );
}

/** An origin that fits the pattern and that no narrower rule is likely to name. */
const sampleOf = ({ scheme, host, port }: OriginPattern): string =>
  `${scheme}://${host.replace("*", "cowbridge-sample")}${port && `:${port.replace("*", "1")}`}`;

/** What a manifest must hold beyond the sites. */
export interface Needs {
  permissions: string[];
  /** Other keys of the manifest. `host_permissions` adds to the sites. */
  also: { host_permissions?: string[] } & Record<string, unknown>;
}

/** Firefox takes these only under `optional_permissions`, so the popup asks the user for them. */
const OPTIONAL_ONLY = { chromium: [] as string[], firefox: ["trialML", "userScripts"] };

/** The manifest keys that a build has, or can add with nothing in them. */
const EMPTY_KEYS = ["manifest:commands", "manifest:page_action"];

const canHave = (need: string): boolean =>
  !need.startsWith("manifest:") || need === "manifest:action" || EMPTY_KEYS.includes(need);

function isGranted(root: Cursor, { keys, row: { shape } }: Entry): boolean {
  const walk = (from: Cursor, steps: readonly string[]): Cursor =>
    steps.reduce((at, key) => at.step(key), from);
  const cursor = walk(root, keys);
  if (shape === "value") return cursor.decide("get").effect !== "deny" || (cursor.named && cursor.leads);
  return callsBelow(shape).some((below) => walk(cursor, below).decide("call").effect !== "deny");
}

/** What the members that the policy allows or asks about need in one browser. */
export function needsOf(policy: Policy, browser: Browser): Needs {
  const compiled = compilePolicy(policy);
  const roots = [
    ...new Set(
      grantedOrigins(policy).map((origin) => compiled.root({ origin: sampleOf(origin), framed: false })),
    ),
  ];
  const members = MEMBERS.filter(
    (member) => !obstacleTo(member, browser, canHave) && roots.some((root) => isGranted(root, member)),
  );
  const listed = members.flatMap(({ row }) => [...row.needs[browser]!, ...(row.fuller ? [row.fuller] : [])]);
  // Of two that would do, the first works with no click by the user.
  const needs = [...new Set(listed.map((need) => need.split("|")[0]!))].sort();

  const optional = needs.filter((need) => OPTIONAL_ONLY[browser].includes(need));
  const also: Needs["also"] = Object.fromEntries(
    needs.filter((need) => EMPTY_KEYS.includes(need)).map((need) => [need.slice("manifest:".length), {}]),
  );
  if (optional.length > 0) also.optional_permissions = optional;
  if (needs.includes("<all_urls>")) also.host_permissions = ["<all_urls>"];
  return { permissions: needs.filter((need) => isPermission(need) && !optional.includes(need)), also };
}

/** Says of each rule that can do nothing in a browser's build, why. */
export function uselessRules({ rules }: Policy, browser: Browser): string[] {
  return rules.flatMap(({ path, allow, ask }, index) => {
    const members = allow || ask ? membersReached(path) : [];
    const obstacles = members.map((member) => obstacleTo(member, browser, canHave));
    if (obstacles.length === 0 || obstacles.includes(undefined)) return [];
    return [`rules[${index}] (${path}) cannot work in the ${browser} build: ${obstacles[0]}`];
  });
}

/** Match patterns for the policy's sites. Firefox's cannot name a port, so the gate alone checks ports. */
export const sitesFor = (policy: Policy): string[] =>
  [...new Set(grantedOrigins(policy).map(({ scheme, host }) => `${scheme}://${host}/*`))].sort();
