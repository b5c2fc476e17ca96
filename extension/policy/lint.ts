import { compilePolicy } from "./compile.js";
import { dangerousLength, SOME_KEY } from "./dangerous.js";
import { originText, patternsOf, type OriginPattern } from "./origin.js";
import { ANY_KEY, ANY_STEPS, isStep, parsePattern, patternText, type Segment } from "./path.js";
import { isRecord, placeText, type Place } from "./problem.js";
import { keywordKind } from "./schema.js";
import { CALL, SELF, type CompiledPolicy, type Cursor, type Policy, type Rule, type Step } from "./types.js";

export interface Warning {
  readonly kind: "broad" | "dangerous" | "dead" | "loose" | "unknown";
  /** Starts with `"rules"` and the rule's index. */
  readonly place: Place;
  /** Starts with the place, and ends with the fix. */
  readonly message: string;
}

export const warning = (kind: Warning["kind"], place: Place, problem: string): Warning => ({
  kind,
  place,
  message: `${placeText(place)}: ${problem}`,
});

const LOOPBACK = /^(?:(?:.+\.)?localhost|127\.[\d.]+|\[::1\])$/;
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

/** A label and port that no real rule names: a rule that covers them covers the whole wildcard. */
const UNNAMED = "unnamed-by-any-rule";
const UNNAMED_PORT = "0";
const MAX_SAMPLES = 200;
const STAND_INS: Record<symbol, Step[][]> = {
  [ANY_KEY]: [[SOME_KEY], [SOME_KEY, CALL]],
  [ANY_STEPS]: [[], [CALL], [SOME_KEY], [SOME_KEY, CALL], Array.from({ length: 9 }, () => SOME_KEY)],
};

const sampleOrigins = ({ scheme, host, port }: OriginPattern): string[] =>
  (scheme === "*" ? ["http", "https"] : [scheme]).map((one) =>
    originText({ scheme: one, host: host.replace("*", UNNAMED), port: port.replace("*", UNNAMED_PORT) }),
  );

/** Cursors that stand for every site and path of a rule, or none if that takes too many. */
function samples(policy: CompiledPolicy, rule: Rule, path: readonly Segment[]): Cursor[] {
  const origins = [
    ...patternsOf(rule.origins).flatMap(sampleOrigins),
    ...rule.origins.filter((one) => one === SELF),
  ];
  const roots = origins.flatMap((origin) =>
    [false, rule.frames ?? false].map((framed) => policy.root({ origin, framed, from: rule.from })),
  );
  let cursors = new Set(roots);
  const limit = cursors.size * MAX_SAMPLES;
  for (const segment of path) {
    const choices: Step[][] = isStep(segment) ? [[segment]] : STAND_INS[segment]!;
    cursors = new Set(
      [...cursors].flatMap((from) => choices.map((steps) => steps.reduce((at, step) => at.step(step), from))),
    );
    if (cursors.size > limit) return [];
  }
  return [...cursors];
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

/** `typed` says that an enclosing schema has already fixed the value's type. */
function* looseWarnings(schema: unknown, place: Place, typed: boolean): Generator<Warning> {
  if (!isRecord(schema)) return;
  const isTyped = typed || ["type", "const", "enum"].some((keyword) => keyword in schema);
  if ("pattern" in schema && !isTyped) {
    yield warning(
      "loose",
      [...place, "pattern"],
      `a list or an object passes any pattern; add "type": "string"`,
    );
  }
  for (const [keyword, value] of Object.entries(schema)) {
    if (keyword === "not" || keyword === "if" || keyword === "propertyNames") continue;
    const here = [...place, keyword];
    const inherited = isTyped && ["allOf", "anyOf", "oneOf", "then", "else"].includes(keyword);
    const kind = keywordKind(keyword);
    if (kind === "schema") yield* looseWarnings(value, here, inherited);
    if (kind !== "schemas" && kind !== "schemaMap") continue;
    for (const [key, item] of Object.entries(value as object)) {
      yield* looseWarnings(item, [...here, kind === "schemas" ? Number(key) : key], inherited);
    }
  }
}

/** Finds rules that are valid, but probably not what their author meant. Throws BAD_POLICY for the rest. */
export function lintPolicy(input: Policy): Warning[] {
  const policy = compilePolicy(input);
  const firstIndex = new Map<string, number>();

  return policy.source.rules.flatMap((rule, index) => {
    const place = ["rules", index];
    const text = JSON.stringify(rule);
    if (firstIndex.has(text))
      return [warning("dead", place, `repeats rules[${firstIndex.get(text)}]; remove it`)];
    firstIndex.set(text, index);
    if (!rule.allow && !rule.ask) return [];

    const path = parsePattern(rule.path);
    const dangerous = patternText(path.slice(0, dangerousLength(path)));
    const risk = `${dangerous} lends a page the extension's own powers; keep it to sites you trust fully`;
    // The extension's own pages have its powers already.
    const isLent = rule.origins.some((origin) => origin !== SELF);
    return [
      ...(isLent ? broadWarnings(rule, path, place) : []),
      ...(isLent && dangerous ? [warning("dangerous", [...place, "path"], risk)] : []),
      ...deadWarnings(rule, samples(policy, rule, path), place),
      ...(rule.args ?? []).flatMap((schema, at) => [...looseWarnings(schema, [...place, "args", at], false)]),
    ];
  });
}
