// Origins that cover fewer sites than they seem to.
import { originsAsWritten } from "../normalise.js";
import { coveringKeys, keysOfRule, originText, parseOriginPattern, type OriginPattern } from "../origin.js";
import { show, type Place } from "../problem.js";
import { SELF, type Policy, type Rule } from "../types.js";
import { warning, type Warning } from "./warning.js";

export const LOOPBACK = /^(?:(?:.+\.)?localhost|127\.[\d.]+|\[::1\])$/;

/** Hosts that are mostly served on some other port than the default. */
const hasManyPorts = (host: string): boolean =>
  host === "*" || LOOPBACK.test(host) || /^[\d.]+$|^\[/.test(host);

const isCovered = (pattern: OriginPattern, keys: ReadonlySet<string>): boolean =>
  (pattern.scheme === "*" ? ["http", "https"] : [pattern.scheme]).every((scheme) =>
    coveringKeys({ ...pattern, scheme }).some((key) => keys.has(key)),
  );

/** What the pattern would also cover in a manifest, and how to cover that here. */
function* missedOfManifest(pattern: OriginPattern, written: string): Generator<[string, OriginPattern]> {
  const { host, port } = pattern;
  const hasPort = /:\d+\/\*$/.test(written);
  if (host.startsWith("*.")) yield [`${host.slice(2)} itself`, { ...pattern, host: host.slice(2) }];
  if (!port && !hasPort && hasManyPorts(host)) yield ["every port", { ...pattern, port: "*" }];
}

export function originChecker({ rules }: Policy): (rule: Rule, place: Place) => Generator<Warning> {
  const granted = new Set(rules.flatMap((rule) => (rule.allow || rule.ask ? rule.origins : [])));
  const grantedKeys = new Set(keysOfRule([...granted]));

  /** A grant of the same host that a denial seems to take back, and leaves alone. */
  function escapeFrom(denied: OriginPattern): OriginPattern | undefined {
    const subdomains = { ...denied, host: `*.${denied.host}` };
    if (granted.has(originText(subdomains)) && !isCovered(denied, grantedKeys)) return subdomains;
    const ports = { ...denied, port: "*" };
    return !denied.port && hasManyPorts(denied.host) && granted.has(originText(ports)) ? ports : undefined;
  }

  return function* (rule, place) {
    const own = new Set(keysOfRule(rule.origins));
    for (const [index, untrimmed] of originsAsWritten(rule).entries()) {
      const written = untrimmed.trim();
      if (written === SELF) continue;
      const pattern = parseOriginPattern(written);
      const narrow = (problem: string, wider: OriginPattern): Warning =>
        warning(
          "narrow",
          [...place, "origins", index],
          `${show(written)} ${problem}; add "${originText(wider)}"`,
        );

      const missed = /[^/]\/\*$/.test(written) ? [...missedOfManifest(pattern, written)] : [];
      for (const [what, wider] of missed)
        if (!isCovered(wider, own)) yield narrow(`covers ${what} in a manifest, but not in a rule`, wider);
      const escape = missed.length === 0 && !rule.allow && !rule.ask && escapeFrom(pattern);
      if (escape && !isCovered(escape, own))
        yield narrow(`leaves out sites that another rule allows as ${originText(escape)}`, escape);
    }
  };
}
