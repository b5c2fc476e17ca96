import { compilePolicy } from "./compile.js";
import { dangerousLength } from "./dangerous.js";
import { originText, patternsOf } from "./origin.js";
import { isStep, parsePattern, patternText, type Segment } from "./path.js";
import type { Place } from "./problem.js";
import { SELF, type Cursor, type Policy, type Rule } from "./types.js";
import { conditionWarnings } from "./warnings/conditions.js";
import { LOOPBACK, originChecker } from "./warnings/origins.js";
import { OPEN, type Outline } from "./warnings/outline.js";
import { pathChecker } from "./warnings/paths.js";
import { samples } from "./warnings/samples.js";
import { warning, type Warning } from "./warnings/warning.js";

const PRIVATE_SUFFIX = /^\*\.(?:localhost|test|internal|local|corp|lan)$/;
/** Top-level domains, the usual second levels, and the best-known hosts of other people's pages. */
const SHARED_SUFFIX =
  /^\*\.(?:[^.]+|(?:ac|co|com|net|org)\.[a-z]{2}|(?:github|gitlab)\.io|(?:vercel|netlify|web)\.app|(?:pages|workers)\.dev|(?:herokuapp|appspot|blogspot|amazonaws)\.com|(?:cloudfront|azurewebsites)\.net)$/;

function* broadWarnings(rule: Rule, path: readonly Segment[], place: Place): Generator<Warning> {
  for (const pattern of patternsOf(rule.origins)) {
    const { scheme, host } = pattern;
    const broad = (problem: string): Warning =>
      warning("broad", [...place, "origins"], `${originText(pattern)} ${problem}`);
    if (host === "*") yield broad("is every site; name the sites that need this");
    else if (SHARED_SUFFIX.test(host) && !PRIVATE_SUFFIX.test(host)) {
      yield broad("covers sites that anyone can register; name your own domain");
    } else if (scheme !== "https" && !LOOPBACK.test(host)) {
      yield broad("covers plain http, where anyone on the network can pose as the site; use https");
    }
  }
  if (!isStep(path[0]!)) {
    yield warning("broad", [...place, "path"], `${rule.path} covers every exposed object; start with a name`);
  } else if (path[0] === "chrome" && path[1] !== undefined && !isStep(path[1])) {
    yield warning("broad", [...place, "path"], `${rule.path} covers most of chrome.*; name a namespace`);
  }
}

function* deadWarnings(rule: Rule, cursors: readonly Cursor[], place: Place): Generator<Warning> {
  for (const effect of ["allow", "ask"] as const) {
    for (const action of rule[effect] ?? []) {
      const verdicts = cursors.map((cursor) => cursor.decide(action));
      // Where both have `args`, an allow rule and an ask rule may accept different calls.
      const yieldsToAsk = effect === "allow" && !rule.args;
      if (verdicts[0] && verdicts.every((one) => one.explicit || (yieldsToAsk && one.effect === "ask"))) {
        const problem = `${action} never takes effect, because ${verdicts[0].reason}; remove one of the two`;
        yield warning("dead", [...place, effect], problem);
      }
    }
  }
  const granted = [...(rule.allow ?? []), ...(rule.ask ?? [])];
  if (rule.args && !granted.includes("call") && !granted.includes("set")) {
    yield warning("dead", [...place, "args"], "these apply to call and set only; grant one, or remove them");
  }
}

/** Finds rules that are valid, but probably not what their author meant. Throws BAD_POLICY for the rest. */
export function lintPolicy(input: Policy, roots: Outline = OPEN): Warning[] {
  const policy = compilePolicy(input);
  const firstIndex = new Map<string, number>();
  const originWarnings = originChecker(policy.source);
  const pathWarnings = pathChecker(policy, roots);

  return policy.source.rules.flatMap((rule, index) => {
    const place = ["rules", index];
    const text = JSON.stringify(rule);
    if (firstIndex.has(text))
      return [warning("dead", place, `repeats rules[${firstIndex.get(text)}]; remove it`)];
    firstIndex.set(text, index);

    const path = parsePattern(rule.path);
    const misleading = [
      ...originWarnings(rule, place),
      ...pathWarnings(rule, path, place),
      ...conditionWarnings(rule, place),
    ];
    if (!rule.allow && !rule.ask) return misleading;

    const isUnknown = misleading.some(({ kind }) => kind === "unknown");
    const dangerous = isUnknown ? "" : patternText(path.slice(0, dangerousLength(path)));
    const risk = `${dangerous} lends a page the extension's own powers; keep it to sites you trust fully`;
    // The extension's own pages have its powers already.
    const isLent = rule.origins.some((origin) => origin !== SELF);
    return [
      ...(isLent ? broadWarnings(rule, path, place) : []),
      ...(isLent && dangerous ? [warning("dangerous", [...place, "path"], risk)] : []),
      ...deadWarnings(rule, samples(policy, rule, path), place),
      ...misleading,
    ];
  });
}
