import { rootCursor } from "./cursor.js";
import { meet } from "./meet.js";
import { normalisePolicy } from "./normalise.js";
import { keysOfCaller, keysOfRule } from "./origin.js";
import { compileRule, denialsOf, grantsAny, type CompiledRule } from "./rule.js";
import type { CompiledPolicy, Cursor, Rule, Site } from "./types.js";

/** Origins remembered, plus the rules in their automata. Past this, the cache starts again. */
const CACHE_WEIGHT = 100_000;

interface SiteRules {
  readonly names: boolean;
  /** Built at its first use, so that a page is welcomed first. */
  root(): Cursor;
}

/** A rule with `from` is filed apart, where no page's look-up goes. */
const contentKey = (key: string): string => `content ${key}`;

/** The numbers of the rules, under each key that an origin of theirs is filed by. */
function fileRules(rules: readonly Rule[]): Map<string, number[]> {
  const filed = new Map<string, number[]>();
  rules.forEach((rule, index) => {
    const keys = keysOfRule(rule.origins);
    for (const key of rule.from ? keys.map(contentKey) : keys) {
      if (!filed.get(key)?.push(index)) filed.set(key, [index]);
    }
  });
  return filed;
}

/** Validates a policy and compiles it. Keeps no reference to the input. Throws BAD_POLICY. */
export function compilePolicy(input: unknown): CompiledPolicy {
  const source = normalisePolicy(input);

  // A script pays for neither until a page connects, and then only for that site's rules.
  let filed: Map<string, number[]> | undefined;
  const compiled: CompiledRule[] = [];
  const ruleAt = (index: number): CompiledRule =>
    (compiled[index] ??= compileRule(source.rules[index]!, index));

  const pages = { top: new Map<string, SiteRules>(), framed: new Map<string, SiteRules>() };
  const contentScripts = { top: new Map<string, SiteRules>(), framed: new Map<string, SiteRules>() };
  /** Sites that match the same patterns share an automaton, so a new subdomain costs no new one. */
  const shared = new Map<string, SiteRules>();
  let weight = 0;

  function build(keys: readonly string[], framed: boolean): SiteRules {
    const indices = [...new Set(keys.flatMap((key) => filed!.get(key)!))];
    const grantsHere = (index: number): boolean => !framed || source.rules[index]!.frames === true;
    let root: Cursor | undefined;
    function buildRoot(): Cursor {
      const rules = indices.map(ruleAt);
      if (!framed) return rootCursor(rules);
      // A frame gets only what rules with "frames" grant, and of that only what it would get as a top page.
      const inFrames = rules.map((rule) => (grantsHere(rule.index) ? rule : denialsOf(rule)));
      return meet([rootCursor(inFrames), rootCursor(rules)]);
    }
    weight += (framed ? 2 : 1) * indices.length;
    return {
      names: indices.some((index) => grantsHere(index) && grantsAny(ruleAt(index))),
      root: () => (root ??= buildRoot()),
    };
  }

  function lookUp({ origin, framed, from }: Site): SiteRules {
    const callers = from ? contentScripts : pages;
    const sites = framed ? callers.framed : callers.top;
    const known = sites.get(origin);
    if (known) return known;

    if (++weight > CACHE_WEIGHT) {
      for (const cache of [...Object.values(pages), ...Object.values(contentScripts), shared]) cache.clear();
      weight = 0;
    }
    const rulesByKey = (filed ??= fileRules(source.rules));
    const covering = keysOfCaller(origin);
    const keys = (from ? [...covering, ...covering.map(contentKey)] : covering).filter((key) =>
      rulesByKey.has(key),
    );
    const signature = `${framed} ${keys.join(" ")}`;
    const found = shared.get(signature) ?? build(keys, framed);
    shared.set(signature, found);
    sites.set(origin, found);
    return found;
  }

  return {
    source,
    onDenied: source.onDenied ?? "warn",
    names: (site) => lookUp(site).names,
    root: (site) => lookUp(site).root(),
  };
}
