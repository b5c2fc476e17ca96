import { fail, quote, show, type Place } from "./problem.js";
import { CALL, type Step } from "./types.js";

/** `*`: one key, and any calls that follow it. */
export const ANY_KEY: unique symbol = Symbol("*");
/** `**`: any number of steps, none included. */
export const ANY_STEPS: unique symbol = Symbol("**");

export type Segment = Step | typeof ANY_KEY | typeof ANY_STEPS;

const PLAIN_KEY = /^[\w$-]+$/;
const ASCII_SEGMENT = /\(\)|\[(\d+|"(?:[^"\\]|\\.)*")\]|(\.?)([\w$*-]+)/y;
let anySegment: RegExp | undefined;

/** Unicode's classes take milliseconds to load, and few paths need them. */
const segmentFor = (text: string): RegExp =>
  /^[ -~]*$/.test(text)
    ? ASCII_SEGMENT
    : (anySegment ??= new RegExp(ASCII_SEGMENT.source.replace("\\w", "\\p{L}\\p{M}\\p{N}_"), "uy"));

const appendWord = (text: string, word: string): string => (text === "" ? word : `${text}.${word}`);

/** Extends a path's text. No two paths share a text, and a key named `*` is no wildcard. */
export function appendStep(text: string, step: Step): string {
  if (step === CALL) return `${text}()`;
  return PLAIN_KEY.test(step) ? appendWord(text, step) : `${text}[${quote(step)}]`;
}

export const patternText = (segments: readonly Segment[]): string =>
  segments.reduce<string>((text, segment) => {
    if (segment === ANY_KEY) return appendWord(text, "*");
    return segment === ANY_STEPS ? appendWord(text, "**") : appendStep(text, segment);
  }, "");

export const isStep = (segment: Segment): segment is Step => segment !== ANY_KEY && segment !== ANY_STEPS;

/** Reads a rule's path, wildcards included. */
export function parsePattern(text: string, place: Place = []): Segment[] {
  const segments: Segment[] = [];
  const malformed = (at: number): never =>
    fail(
      place,
      `the path ${show(text)} cannot be read from character ${at + 1} on; ` +
        `join keys with dots, write a call as (), and quote an unusual key: notes.open()["a b"]`,
    );

  const segment = segmentFor(text);
  for (let at = 0; at < text.length; at = segment.lastIndex) {
    segment.lastIndex = at;
    const [, bracketed, dot, word] = segment.exec(text) ?? malformed(at);
    if (bracketed !== undefined) segments.push(readBracketed(bracketed) ?? malformed(at));
    else if (word === undefined) segments.push(CALL);
    else if ((dot === "") !== (at === 0)) malformed(at);
    else if (word === "*") segments.push(ANY_KEY);
    else if (word === "**") segments.push(ANY_STEPS);
    else if (!word.includes("*")) segments.push(word);
    else fail(place, `${show(word)} is a partial wildcard; write * for any key, or one rule for each key`);
  }
  return segments;
}

function readBracketed(text: string): string | undefined {
  try {
    return text.startsWith('"') ? (JSON.parse(text) as string) : text;
  } catch {
    return undefined;
  }
}

/** Reads the text of one path: the inverse of `appendStep`. */
export function parsePath(text: string): Step[] {
  const segments = parsePattern(text);
  if (segments.every(isStep)) return segments;
  return fail([], `the path ${show(text)} has a wildcard; name one property, such as notes.title`);
}
