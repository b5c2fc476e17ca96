// Why an operation was denied, and how to mend that. It looks only at the object where the gate stopped.
import { labelOf, stepsOf } from "../gate/parts/names.js";
import type { Denial } from "../gate/parts/operation.js";
import type { Membrane } from "../membrane/membrane.js";
import type { Member } from "../policy/check.js";
import { exposes, findMember, hasMap, isList, readableKeys } from "../policy/exposure.js";
import { patternText } from "../policy/path.js";
import { nearest, quote, show } from "../policy/problem.js";
import { CALL, type Step } from "../policy/types.js";

/** What a host knows that a content script does not. Undefined if the path should work. */
export type ChromeAdvice = (keys: readonly string[]) => string | undefined;

export interface Surroundings {
  readonly membrane: Membrane;
  readonly missingInChrome: ChromeAdvice | undefined;
}

/** Keys that the language and its libraries try on any object. */
const isProbe = (key: string): boolean => key in Object.prototype || /^(?:then$|toJSON$|[$_@])/.test(key);

const didYouMean = (key: string, holder: object): string => {
  const near = nearest(key, readableKeys(holder));
  return near === undefined ? "" : ` Did you mean ${quote(near)}?`;
};

function missingRoot({ membrane, missingInChrome }: Surroundings, key: string): string {
  if (key !== "chrome")
    return `nothing is exposed as ${show(key)}.${didYouMean(key, membrane.roots) || ` Call expose(${show(key)}, object).`}`;
  if (missingInChrome) return "chrome.* is not exposed. Call host.exposeChrome().";
  return "only the background can expose chrome.*. Use client.remote.chrome.";
}

/** What the exposed objects lack, whatever the rules say. */
function faultOfObject(
  around: Surroundings,
  { trail, action }: Denial,
  { holder, key }: Member,
): string | undefined {
  const steps = stepsOf(trail);
  const isRead = action === "get" && steps.at(-1) === key;
  if (isRead && isProbe(key)) return undefined;
  const isPresent = findMember(holder, key) !== undefined;
  if (holder === around.membrane.roots) return isPresent ? undefined : missingRoot(around, key);
  if (steps[0] === "chrome" && around.missingInChrome && !steps.includes(CALL))
    return isPresent ? undefined : around.missingInChrome(steps.slice(1) as string[]);

  const owner = patternText(steps.slice(0, steps.lastIndexOf(key)));
  const isWrite = action === "set" && steps.at(-1) === key;
  const entry = `{ ${show(key)}: "${isWrite ? "rw" : "r"}" }`;
  if (exposes(holder, key, isWrite ? "w" : "r"))
    return isPresent || isRead || isWrite ? undefined : `${owner} has no member ${show(key)}.`;
  if (!hasMap(holder)) {
    if (isRead && (typeof holder === "function" || isList(holder))) return undefined;
    return `${owner} has no exposure map. Give it one with cow(object, ${entry}), or map plain data as "copy".`;
  }
  if (isPresent || isWrite)
    return `the exposure map of ${owner} does not allow that. If it should, add ${entry}.`;
  // Reading what is not there is how a page tests for a feature.
  const near = didYouMean(key, holder);
  return isRead && !near ? undefined : `${owner} has no member ${show(key)}.${near}`;
}

function faultOfRules(
  { membrane }: Surroundings,
  { site, trail, action, reason }: Denial,
): string | undefined {
  if (reason.includes("refuses the arguments") || reason.includes("nobody can be asked")) return `${reason}.`;
  const { policy } = membrane;
  const cursorAt = (steps: readonly Step[], framed = site.framed) =>
    steps.reduce((cursor, step) => cursor.step(step), policy.root({ ...site, framed }));
  const steps = stepsOf(trail);
  const verdict = cursorAt(steps).decide(action);
  // A rule that denies was meant to.
  if (verdict.effect !== "deny" || verdict.explicit || steps.length === 0) return undefined;
  if (action === "get" && isProbe(String(steps.at(-1)))) return undefined;
  if (cursorAt(steps, false).decide(action).effect !== "deny")
    return `the page is a frame in another site's. Add "frames": true to the rule.`;

  // The nearest path above it that a rule of this site spells out.
  for (let length = steps.length - 1; length > 0; length--) {
    const above = steps.slice(0, length);
    const path = patternText(above);
    const index = policy.source.rules.findIndex((rule) => rule.path === path && rule.allow?.includes(action));
    if (index >= 0 && cursorAt(above).decide(action).effect !== "deny")
      return `rules[${index}] covers ${path} alone. To cover what is below it, write ${quote(`${path}.**`)}.`;
  }
  const rule = `{ "origins": [${quote(site.origin)}], "path": ${quote(labelOf(trail))}, "allow": ["${action}"] }`;
  return `${verdict.reason}. If it should be allowed, add ${rule}.`;
}

/** Undefined for a denial that looks meant. */
export function adviceOn(around: Surroundings, denial: Denial): string | undefined {
  const { site, trail, action, member } = denial;
  // A listing leaves out what is hidden, and fails nothing.
  if (action === "enumerate") return undefined;
  const fault = (member && faultOfObject(around, denial, member)) ?? faultOfRules(around, denial);
  return fault && `${site.origin} may not ${action} ${labelOf(trail)}: ${fault}`;
}
