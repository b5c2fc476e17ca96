// Paths that name nothing, or something that the rule's actions do not apply to.
import { ANY_KEY, isStep, parsePattern, patternText, type Segment } from "../path.js";
import { nearest, type Place } from "../problem.js";
import { CALL, type Action, type CompiledPolicy, type Rule } from "../types.js";
import { follow, mend, type Outline } from "./outline.js";
import { samples } from "./samples.js";
import { warning, type Warning } from "./warning.js";

/** What all of a policy's rules are checked against. */
interface Context {
  readonly policy: CompiledPolicy;
  readonly roots: Outline;
  /** The paths of the allow and ask rules. */
  readonly granted: ReadonlySet<string>;
  readonly grantedRoots: readonly string[];
  /** The paths that some allow or ask rule takes for an object, by going on to its keys. */
  readonly holders: ReadonlySet<string>;
}

/** One rule, with its path read and followed as far as it is known. */
interface Subject {
  readonly rule: Rule;
  readonly path: readonly Segment[];
  readonly grants: readonly Action[];
  readonly denies: readonly Action[];
  readonly outline: Outline;
  /** What is left of the path after `outline`. */
  readonly rest: readonly Segment[];
}

/** Says what is wrong, and how to mend it. */
type Check = (subject: Subject, context: Context) => string | undefined;

/** How a page's code starts a path, where a rule's does not. */
const PAGE_PREFIX = /^(?:(?:window|bridge|client)\.)*(?:remote\.|local\.|(?=chrome\.|browser\.))/;

const isHolder = ({ kind }: Outline): boolean => kind === "object" || kind === "event";

const holds = (outline: Outline, kind: Outline["kind"]): boolean =>
  outline.keys().some((key) => outline.member(key)!.kind === kind);

const isDeniedOutright = ({ policy }: Context, rule: Rule, path: readonly Segment[]): boolean =>
  samples(policy, rule, path).every((cursor) => cursor.decide("call").explicit);

const isCallable = ({ policy }: Context, rule: Rule, path: readonly Segment[]): boolean =>
  samples(policy, rule, path).some((cursor) => cursor.decide("call").effect !== "deny");

const wrongRoot: Check = ({ rule, path, grants, outline }, { roots, grantedRoots }) => {
  const [root, second] = path;
  if (outline !== roots || typeof root !== "string") return undefined;
  const chrome = roots.member("chrome");
  const isApi = (key: Segment | undefined): boolean => typeof key === "string" && !!chrome?.member(key);
  const instead = (meant: string): string =>
    `${rule.path} matches nothing unless you expose a root named "${root}"; did you mean "${meant}"?`;

  const bare = rule.path.replace(PAGE_PREFIX, "");
  const isOwn = grants.length > 0 || grantedRoots.includes(root);
  const meansChrome = isApi(second) || (!isOwn && !!chrome);
  if (root === "browser" && meansChrome) return instead(patternText(["chrome", ...path.slice(1)]));
  if (bare !== rule.path && (path.length > 2 || !isOwn))
    return instead(bare.replace(/^browser\./, "chrome."));
  if (root !== "chrome" && isApi(second) && nearest(root, ["chrome"]))
    return instead(patternText(["chrome", ...path.slice(1)]));
  // A grant's root is taken at its word. A denial's should be one that something is granted on.
  if (isOwn) return undefined;
  if (isApi(root)) return instead(`chrome.${rule.path}`);
  const near = nearest(root, grantedRoots);
  return near && instead(patternText([near, ...path.slice(1)]));
};

const wrongKey: Check = ({ rule, path, grants, outline, rest }, { roots }) => {
  const [key, ...below] = rest;
  if (typeof key !== "string" || outline === roots) return undefined;
  if (!outline.complete) {
    // An author's object may get the key later, so only a denial's near miss is worth a word.
    const near = grants.length === 0 && nearest(key, outline.keys());
    const meant = near && patternText([...path.slice(0, -rest.length), near, ...below]);
    return meant ? `${rule.path} is not exposed; did you mean "${meant}"?` : undefined;
  }
  const meant = mend(roots.member("chrome")!, path.slice(1));
  const effect = grants.length > 0 ? "it counts as dangerous" : "it denies nothing";
  const near = meant?.[path.length - rest.length - 1];
  const fix = meant
    ? `did you mean "${String(near)}"? The nearest real path is "${patternText(["chrome", ...meant])}"`
    : "check its spelling";
  return `${rule.path} is in neither browser, so ${effect}; ${fix}`;
};

const objectForItsMembers: Check = ({ rule, path, grants, denies, outline, rest }, { holders }) => {
  if (!path.every(isStep)) return undefined;
  const isKnown = rest.length === 0;
  const isRoot = path.length === 1;
  // A root cannot be assigned to, whatever it is.
  const acts = (actions: readonly Action[], isObject: boolean): boolean =>
    (isObject && actions.includes("call")) || (isRoot && actions.includes("set"));
  const fix = `write "${rule.path}.**"`;
  if (acts(grants, isKnown && isHolder(outline)))
    return `this covers ${rule.path} alone, so none of its members is allowed; ${fix}`;
  // A denial of get does block all that is below.
  if (denies.includes("get")) return undefined;
  const isObject = isKnown ? isHolder(outline) : holders.has(rule.path);
  if (acts(denies, isObject) || (isObject && denies.includes("enumerate")))
    return `this covers ${rule.path} alone, so none of its members is denied; ${fix}`;
  return undefined;
};

const resultForItsMethod: Check = ({ rule, path, grants, denies }, context) => {
  const at = path.indexOf(CALL);
  if (at < 0) return undefined;
  const method = path.slice(0, at);
  const name = patternText(method);
  const isLast = at === path.length - 1;
  if (isLast && denies.includes("call") && !context.granted.has(rule.path))
    return `${rule.path} is what the call returns, so calling ${name} is not denied; write "${name}"`;
  if (grants.length === 0 || context.granted.has(name)) return undefined;
  const cursors = samples(context.policy, rule, method);
  const isShut = cursors.every((cursor) =>
    (["call", "set"] as const).every((action) => cursor.decide(action).effect === "deny"),
  );
  if (cursors.length === 0 || !isShut) return undefined;
  const fix = isLast ? `write "${name}"` : "add a rule that does";
  return `${rule.path} is about what ${name} returns, and no rule allows calling it; ${fix}`;
};

const starForAllBelow: Check = ({ rule, path, grants, denies, outline, rest }, context) => {
  if (!outline.complete || rest.length !== 1 || rest[0] !== ANY_KEY) return undefined;
  const fix = `write "${rule.path}*"`;
  if (isHolder(outline) && !holds(outline, "method") && [...grants, ...denies].includes("call"))
    return `* is one key, and ${patternText(path.slice(0, -1))} has no method of its own; ${fix}`;
  if (outline.kind === "method" && [...grants, ...denies].includes("call"))
    return `${rule.path} leaves out the method itself; write "${patternText(path.slice(0, -1))}"`;
  const event = outline.keys().find((key) => outline.member(key)!.kind === "event");
  if (!event || !denies.includes("call") || denies.includes("get")) return undefined;
  const listening = [...path.slice(0, -1), event, "addListener"];
  if (isDeniedOutright(context, rule, listening)) return undefined;
  return `* is one key, so ${patternText(listening)} is not denied; ${fix}`;
};

/** `get` and `set` are about properties, though many methods of chrome.* have the same names. */
const propertyActionForCall: Check = ({ rule, path, grants, denies, outline, rest }, context) => {
  if (!outline.complete || rest.some(isStep) || [...grants, ...denies].includes("call")) return undefined;
  const isMethod = outline.kind === "method" && rest.length === 0;
  const areMethods = rest.length === 1 && rest[0] === ANY_KEY && holds(outline, "method");
  const misread = (actions: readonly Action[]): Action | undefined =>
    (["get", "set"] as const).find((action) => actions.includes(action));

  if ((grants.includes("set") || (isMethod && misread(grants))) && !isCallable(context, rule, path))
    return `${misread(grants)} does not let a page call a method, even one of that name; add "call"`;
  const hidesAll = denies.includes("get") && !isMethod && !areMethods;
  if (!misread(denies) || hidesAll || isDeniedOutright(context, rule, path)) return undefined;
  return `denying ${misread(denies)} does not stop a page from calling a method; deny "call"`;
};

const CHECKS: readonly [Warning["kind"], Check][] = [
  ["unknown", wrongRoot],
  ["unknown", wrongKey],
  ["dead", objectForItsMembers],
  ["dead", resultForItsMethod],
  ["narrow", starForAllBelow],
  ["dead", propertyActionForCall],
];

function contextOf(policy: CompiledPolicy, roots: Outline): Context {
  const granted = new Set(policy.source.rules.flatMap((rule) => (rule.allow || rule.ask ? rule.path : [])));
  const paths = [...granted].map((path) => parsePattern(path));
  const holders = paths.flatMap((path) =>
    path.flatMap((next, at) => (at > 0 && next !== CALL ? patternText(path.slice(0, at)) : [])),
  );
  const grantedRoots = [...new Set(paths.map(([root]) => root))].filter((root) => typeof root === "string");
  return { policy, roots, granted, grantedRoots, holders: new Set(holders) };
}

/** Gives a rule at most one warning, since the later checks assume that the earlier ones passed. */
export function pathChecker(
  policy: CompiledPolicy,
  roots: Outline,
): (rule: Rule, path: readonly Segment[], place: Place) => Warning[] {
  const context = contextOf(policy, roots);
  return (rule, path, place) => {
    const { outline, length } = follow(roots, path);
    const grants = [...(rule.allow ?? []), ...(rule.ask ?? [])];
    const subject = { rule, path, grants, denies: rule.deny ?? [], outline, rest: path.slice(length) };
    for (const [kind, check] of CHECKS) {
      const problem = check(subject, context);
      if (problem) return [warning(kind, [...place, "path"], problem)];
    }
    return [];
  };
}
