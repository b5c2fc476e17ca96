import { BridgeError } from "../../page-sdk/wire/errors.js";

/** The keys and indices that lead to a value in a policy. */
export type Place = readonly (string | number)[];

/** A BAD_POLICY error that can be pointed at. */
export class PolicyError extends BridgeError {
  readonly place: Place;
  /** Counted from 1. Present when the policy came as text. */
  declare line?: number;
  declare column?: number;

  constructor(place: Place, message: string) {
    super("BAD_POLICY", message);
    this.place = place;
  }
}

/** Not a literal, which engines would expand as they read the script. */
let unprintable: RegExp | undefined;

/** Quotes text for a message. Characters that could move a cursor or reorder a line stay escaped. */
export const quote = (text: string): string =>
  JSON.stringify(text).replace(
    (unprintable ??= new RegExp("[\\p{Cc}\\p{Cf}\\p{Zl}\\p{Zp}]", "gu")),
    (found) => found.replace(/[^]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`),
  );

export function show(value: unknown): string {
  if (typeof value === "string") return quote(value.length > 80 ? `${value.slice(0, 80)}…` : value);
  if (Array.isArray(value)) return "a list";
  if (typeof value === "function") return "a function";
  return typeof value === "object" && value !== null ? "an object" : String(value);
}

export const placeText = (place: Place): string =>
  place
    .map((key) =>
      typeof key === "number" ? `[${key}]` : /^[\w$]+$/.test(key) ? `.${key}` : `[${show(key)}]`,
    )
    .join("")
    .replace(/^\./, "");

export function fail(place: Place, problem: string): never {
  throw new PolicyError(place, place.length > 0 ? `${placeText(place)}: ${problem}` : problem);
}

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      next.push(Math.min(next[j]! + 1, row[j + 1]! + 1, row[j]! + (a[i] === b[j] ? 0 : 1)));
    }
    row = next;
  }
  return row[b.length]!;
}

/** The choice that a word is most likely a slip for, if any. */
export function nearest(word: unknown, choices: readonly string[]): string | undefined {
  if (typeof word !== "string" || word.length >= 40) return undefined;
  const distances = choices.map((choice) => editDistance(word.trim().toLowerCase(), choice.toLowerCase()));
  const least = distances.reduce((a, b) => Math.min(a, b), Infinity);
  return least <= 2 && least < word.length ? choices[distances.indexOf(least)] : undefined;
}

/** The fix for a word that is not among the choices: the nearest one, or else all of them. */
export function suggest(word: unknown, choices: readonly string[]): string {
  const near = nearest(word, choices);
  return near === undefined ? `use one of ${choices.map(quote).join(", ")}` : `did you mean "${near}"?`;
}

export function oneOf<T extends string>(
  value: unknown,
  choices: readonly T[],
  what: string,
  place: Place,
): T {
  if (choices.includes(value as T)) return value as T;
  return fail(place, `unknown ${what} ${show(value)}; ${suggest(value, choices)}`);
}

/** True for an object literal of any realm, false for an array or a class instance. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null || Array.isArray(value)) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}
