// Takes back what the user's clicks gave. Pure, and no change here lets a site do more.
import { normalisePolicy } from "../../policy/normalise.js";
import type { Rule } from "../../policy/types.js";
import { type Imposed, merge, parseOnce } from "./merge.js";
import { withoutRule, withRule } from "./policy-text.js";
import { isOrigin, type Settings, type SiteRight, withoutGrants } from "./settings.js";

/**
 * What a rule gives, if it is as "Allow…" writes them: one site, one action and no condition. Removing
 * another kind could widen access, since its `ask`, `args`, `omit` or `rate` binds broader rules too.
 */
export function soleRight({ origins, path, allow, ...rest }: Rule): SiteRight | undefined {
  const [origin] = origins;
  const isPlain = origins.length === 1 && allow?.length === 1 && Object.keys(rest).length === 0;
  return isPlain && isOrigin(origin) ? { origin, path, action: allow[0]! } : undefined;
}

export const isSameRight = (a: SiteRight, b: SiteRight): boolean =>
  a.origin === b.origin && a.path === b.path && a.action === b.action;

const isAmong = (rights: readonly SiteRight[], right: SiteRight | undefined): boolean =>
  !!right && rights.some((one) => isSameRight(one, right));

/** A rule that has left the text no longer counts as added: if it is typed again, it is the user's own work. */
export function withPolicy(settings: Settings, policy: string): Settings {
  if (!settings.added) return { ...settings, policy };
  const present = parseOnce(policy).rules.flatMap((rule) => soleRight(rule) ?? []);
  return { ...settings, policy, added: settings.added.filter((right) => isAmong(present, right)) };
}

export function withAddedRule(settings: Settings, rule: Rule): Settings {
  const right = soleRight(normalisePolicy({ version: 1, rules: [rule] }).rules[0]!);
  const added = [...(settings.added ?? []), ...(right ? [right] : [])];
  return { ...settings, policy: withRule(settings.policy, rule), added };
}

/** Removes the rules that give just one of these rights. */
export function withoutRights(settings: Settings, rights: readonly SiteRight[]): Settings {
  if (rights.length === 0) return settings;
  const policy = parseOnce(settings.policy).rules.reduceRight(
    (text, rule, index) => (isAmong(rights, soleRight(rule)) ? withoutRule(text, index) : text),
    settings.policy,
  );
  return withPolicy(settings, policy);
}

/** Without the site's grants, but for its blocks, and without the rules that a click added for it. */
export function withAllRevoked(settings: Settings, origin: string): Settings {
  const added = (settings.added ?? []).filter((right) => right.origin === origin);
  const rest = withoutRights(settings, added);
  return withoutGrants(rest, (grant) => grant.origin === origin && grant.effect !== "block");
}

/** Without a trace of the site, unless rules name it: then its blocks stay, and so does a switch that is off. */
export function withSiteForgotten(
  settings: Settings,
  origin: string,
  imposed: Imposed | undefined,
): Settings {
  const revoked = withAllRevoked(settings, origin);
  const { [origin]: wasOn, ...sites } = settings.sites;
  const blank = withoutGrants({ ...revoked, sites }, (grant) => grant.origin === origin);
  // A content script has its page's rules and more, so this finds any rule for the site.
  if (!merge(blank, imposed).compiled.names({ origin, framed: false, from: "content" })) return blank;
  return wasOn === false ? revoked : { ...revoked, sites };
}
