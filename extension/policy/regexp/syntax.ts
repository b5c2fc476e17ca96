// Reads the structure of a pattern that the engine has found valid. What one character or one place must be
// is left to the engine, so classes, escapes and case mean exactly what they do in JavaScript.

export type Term =
  /** One character. */
  | { readonly kind: "character"; readonly test: RegExp }
  /** `^`, `$`, `\b` or `\B`. */
  | { readonly kind: "place"; readonly test: RegExp }
  | { readonly kind: "choice"; readonly branches: readonly (readonly Term[])[] }
  | { readonly kind: "repeat"; readonly term: Term; readonly least: number; readonly most: number };

/** The pattern has a part that no automaton of bounded size can match. */
export class NotLinear extends Error {}

/** Each count copies its term, so counts within counts multiply. */
const MOST_COPIES = 1000;

const TOKEN = /* @__PURE__ */ [
  /\((?:\?(?:<?[=!]|<.*?(?:>|\\u003[eE]|\\u\{0*3[eE]\})|[a-z-]*:))?/, // a group's opening; V8 takes an escaped ">" too
  /\[(?:\\.|[^\\\]])*\]/, // a class
  /\\u[dD][89abAB]..\\u[dD][c-fC-F]../, // an escaped surrogate pair, which is one character
  /\\(?:[pPu]\{[^}]*\}|u....|x..|c.|.)/, // any other escape
  /(?:[*+?]|\{[\d,]+\})\??/, // a count
  /./,
]
  .map(({ source }) => source)
  .join("|");

function copiesOf(term: Term): number {
  if (term.kind === "choice")
    return term.branches.flat().reduce((most, part) => Math.max(most, copiesOf(part)), 1);
  if (term.kind !== "repeat") return 1;
  return (term.most === Infinity ? Math.max(term.least, 1) : term.most) * copiesOf(term.term);
}

function repeat(term: Term, count: string): Term {
  const bounds = { "*": "0,", "+": "1,", "?": "0,1" }[count[0]!] ?? count.slice(1, count.indexOf("}"));
  const [least, most = least] = bounds.split(",").map((bound) => (bound ? Number(bound) : Infinity));
  const repeated: Term = { kind: "repeat", term, least: least!, most: most! };
  if (copiesOf(repeated) > MOST_COPIES) throw new NotLinear();
  return repeated;
}

/** The flags inside a group, which may open as `(?i-s:`. */
function flagsWithin(opening: string, outer: string): string {
  const [, added = "", removed = ""] = /^\(\?([a-z]*)-?([a-z]*):/.exec(opening) ?? [];
  return [...new Set(outer + added)].filter((flag) => !removed.includes(flag)).join("");
}

/** Throws `NotLinear` for lookaround, a backreference, or too large a count. */
export function parseRegExp(pattern: string): Term {
  const tokens = pattern.match(new RegExp(TOKEN, "gsu")) ?? [];
  let next = 0;

  function readTerm(token: string, flags: string): Term {
    if (/^(?:\(\?<?[=!]|\\[1-9k])/.test(token)) throw new NotLinear();
    if (token[0] === "(") return readChoice(flagsWithin(token, flags));
    const kind = /^(?:[$^]|\\[bB])$/.test(token) ? "place" : "character";
    return { kind, test: new RegExp(token, `${flags}y`) };
  }

  /** Reads up to the end of the present group. */
  function readChoice(flags: string): Term {
    let branch: Term[] = [];
    const branches = [branch];
    for (let token = tokens[next++]; token !== undefined && token !== ")"; token = tokens[next++]) {
      if (token === "|") branches.push((branch = []));
      else if ("*+?{".includes(token[0]!)) branch.push(repeat(branch.pop()!, token));
      else branch.push(readTerm(token, flags));
    }
    return { kind: "choice", branches };
  }

  return readChoice("u");
}
