import { loadRe2 } from "./load-re2.cjs";
import { fail, show, type Place } from "./problem.js";

export type Matcher = (text: string) => boolean;

const SPACES = "\\t-\\r \\u00a0\\u1680\\u2000-\\u200a\\u2028\\u2029\\u202f\\u205f\\u3000\\ufeff";
const NON_SPACES =
  "\\u0000-\\u0008\\u000e-\\u001f!-\\u009f\\u00a1-\\u167f\\u1681-\\u1fff\\u200b-\\u2027\\u202a-\\u202e" +
  "\\u2030-\\u205e\\u2060-\\u2fff\\u3001-\\ufefe\\uff00-\\u{10ffff}";
const EVERYTHING = "\\u0000-\\u{10ffff}";

/** JavaScript reads an escaped surrogate pair as one character, and RE2 as two. */
const joinSurrogates = (pattern: string): string =>
  pattern.replace(/\\ud[89ab][\da-f]{2}\\ud[c-f][\da-f]{2}|\\./gis, (token) =>
    token.length > 2 ? (JSON.parse(`"${token}"`) as string) : token,
  );

/** Spells out what RE2 reads otherwise than JavaScript: `.`, `\s`, `\S`, and the corners of classes. */
function spellOut(pattern: string): string {
  const inClass: Record<string, string> = { "\\s": SPACES, "\\S": NON_SPACES, "\\b": "\\u0008", "[": "\\[" };
  return pattern.replace(/\[(?:\\.|[^\\\]])*\]|\\.|\./gsu, (token) => {
    if (token === ".") return "[^\\n\\r\\u2028\\u2029]";
    if (token === "\\s") return `[${SPACES}]`;
    if (token === "\\S") return `[${NON_SPACES}]`;
    if (token === "[^]") return `[${EVERYTHING}]`;
    if (token === "[]") return `[^${EVERYTHING}]`;
    if (!token.startsWith("[")) return token;
    return `[${token.slice(1).replace(/\\.|\[/gsu, (inner) => inClass[inner] ?? inner)}`;
  });
}

/** Compiles a schema's `pattern` for an engine whose time is linear in the page's input. */
export function compilePattern(pattern: string, place: Place): Matcher {
  try {
    RegExp(pattern, "u");
  } catch (error) {
    const cause = (error as Error).message.split(": ").at(-1);
    fail(
      place,
      `${show(pattern)} is not a regular expression (${cause}); write it as for JavaScript's u flag`,
    );
  }
  const refuse = (): never =>
    fail(
      place,
      `${show(pattern)} cannot be matched in linear time; do without lookaround, backreferences, ` +
        `long \\p{…} names and counts over 1000 ("not", "allOf" and "maxLength" can stand in)`,
    );
  // The translation would read these as an octal escape or a plain letter.
  if (pattern.match(/\\./gs)?.some((escape) => /[1-9k]/.test(escape))) refuse();
  try {
    const { RE2JS } = loadRe2();
    const compiled = RE2JS.compile(RE2JS.translateRegExp(spellOut(joinSurrogates(pattern))));
    return (text) => compiled.test(text);
  } catch {
    return refuse();
  }
}
