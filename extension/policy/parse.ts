import { getNodeValue, parseTree, printParseErrorCode, visit, type Node } from "jsonc-parser";
import { decodePolicyFile, type PolicyFile } from "./decode.js";
import { normalisePolicy } from "./normalise.js";
import { fail, PolicyError, show, type Place } from "./problem.js";
import type { Policy } from "./types.js";

/** The parser recurses. */
const MAX_NESTING = 100;
const OPTIONS = { allowTrailingComma: true, allowEmptyContent: true };

/** Both counted from 1. */
export interface Location {
  readonly line: number;
  readonly column: number;
}

type SyntaxProblem = ReturnType<typeof printParseErrorCode>;

const SYNTAX_FIXES: Partial<Record<SyntaxProblem, string>> = {
  PropertyNameExpected: "expected a key in double quotes; look for a stray comma or a missing }",
  ValueExpected: "a value is missing; add one, or remove the stray comma",
  ColonExpected: "a colon is missing; put one after the key",
  CommaExpected: "a comma or a closing bracket is missing; add it before this",
  CloseBraceExpected: "an object is never closed; add the }",
  CloseBracketExpected: "a list is never closed; add the ]",
  EndOfFileExpected: "there is more after the policy's end; keep one policy, and merge the rules into it",
  UnexpectedEndOfComment: "a comment is never closed; add the */",
  UnexpectedEndOfString: "a string is not closed on its line; add the closing quote",
  UnexpectedEndOfNumber: "a number is cut short; finish it",
  InvalidUnicode: "a \\u escape is cut short; give it four hex digits",
  InvalidEscapeCharacter: "a string has an unknown escape; write a backslash as \\\\",
  InvalidCharacter: "a string holds a tab or another control character; remove it",
};

function describeSyntax(problem: SyntaxProblem, token: string): string {
  const fix = SYNTAX_FIXES[problem];
  if (fix) return fix;
  if (token.includes("\ufffd") || token.includes("\0")) return NOT_UNICODE;
  if (token.startsWith("```")) return "this is a Markdown code fence; remove the ``` lines";
  if (/^(?:NaN|Infinity|undefined|None|True|False)$/.test(token)) {
    return `JSON has no ${token}; write a number, true or false, or leave the key out`;
  }
  if (/^['‘’“”„«`]/.test(token))
    return `${show(token[0])} is not a JSON quote; use the straight double quote`;
  if (token.startsWith("#")) return "a comment cannot start with #; use //";
  if (/^[\s\p{Cf}]/u.test(token)) {
    const code = token.codePointAt(0)!.toString(16).toUpperCase().padStart(4, "0");
    return `there is an invisible character, U+${code}; replace it with a plain space`;
  }
  return `${show(token)} is not JSON; put keys and strings in double quotes`;
}

const NOT_UNICODE = "the text is not valid UTF-8; save the file as UTF-8";

/** After any comments: a document marker, a list item, or a key with no brace before it. */
function looksLikeYaml(text: string): boolean {
  const first = /^[ \t]*([^\s#].*)/m.exec(text)?.[1] ?? "";
  return /^(?:---|%YAML|- |[\w$]+:(?:\s|$))/.test(first);
}

function locator(text: string): (offset: number) => Location {
  let starts: number[] | undefined;
  return (offset) => {
    starts ??= [0, ...Array.from(text.matchAll(/\r\n?|\n/g), (found) => found.index + found[0].length)];
    // By halves, since a large policy may have a warning on every line.
    let line = 0;
    for (let past = starts.length; past - line > 1;) {
      const middle = (line + past) >> 1;
      if (starts[middle]! <= offset) line = middle;
      else past = middle;
    }
    return { line: line + 1, column: offset - starts[line]! + 1 };
  };
}

function located(location: Location, message: string, place: Place = []): PolicyError {
  const error = new PolicyError(place, `line ${location.line}, column ${location.column}: ${message}`);
  return Object.assign(error, location);
}

/** Stops at the first fault, where the tree builder would carry on and guess. */
function checkSyntax(text: string, lossy: boolean, locate: (offset: number) => Location): void {
  const open: Map<string, number>[] = [];
  const refuse = (offset: number, message: string): never => {
    throw located(locate(offset), message);
  };
  const enter = (offset: number): void => {
    if (open.push(new Map()) > MAX_NESTING)
      refuse(offset, `nested over ${MAX_NESTING} levels deep; flatten it`);
  };
  // A legacy code page does no harm in a comment. Elsewhere, a guess could name another host.
  const checkDecoded = (value: unknown, offset: number): void => {
    if (lossy && typeof value === "string" && value.includes("\ufffd")) refuse(offset, NOT_UNICODE);
  };

  visit(
    text,
    {
      onObjectBegin: enter,
      onArrayBegin: enter,
      onObjectEnd: () => void open.pop(),
      onArrayEnd: () => void open.pop(),
      onLiteralValue: checkDecoded,
      onObjectProperty(key, offset) {
        checkDecoded(key, offset);
        const first = open.at(-1)!.get(key);
        if (first !== undefined) {
          refuse(offset, `duplicate key ${show(key)}, first on line ${locate(first).line}; merge the two`);
        }
        open.at(-1)!.set(key, offset);
      },
      onError: (code, offset, length) =>
        refuse(offset, describeSyntax(printParseErrorCode(code), text.slice(offset, offset + length))),
    },
    OPTIONS,
  );
}

/** Where a place starts: at its key if it has one. For a place that is missing, where its parent does. */
function offsetOf(root: Node, place: Place): number {
  let node = root;
  let { offset } = root;
  for (const key of place) {
    const child =
      typeof key === "number"
        ? node.children?.[key]
        : node.children?.find((one) => one.children?.[0]?.value === key);
    if (!child) break;
    offset = child.offset;
    node = child.type === "property" ? child.children![1]! : child;
  }
  return offset;
}

/** `parsePolicy`, with the means to point at a warning's place in the text. */
export function parseWithLocations(file: PolicyFile): { policy: Policy; locate: (place: Place) => Location } {
  const { text, lossy } = decodePolicyFile(file);
  const locateOffset = locator(text);
  if (looksLikeYaml(text)) {
    const fix = `write it as JSON, which may have comments: { "version": 1, "rules": [] }`;
    throw located(locateOffset(0), `this looks like YAML, and YAML is not read; ${fix}`);
  }
  checkSyntax(text, lossy, locateOffset);
  const tree =
    parseTree(text, [], OPTIONS) ?? fail([], `the policy is empty; start from { "version": 1, "rules": [] }`);
  const locate = (place: Place): Location => locateOffset(offsetOf(tree, place));
  try {
    return { policy: normalisePolicy(getNodeValue(tree)), locate };
  } catch (error) {
    throw error instanceof PolicyError ? located(locate(error.place), error.message, error.place) : error;
  }
}

/**
 * Reads a policy file's text or bytes into a normalised, frozen policy. Throws a BridgeError with the
 * code BAD_POLICY, which has a `line` and a `column` unless the whole file is at fault.
 */
export const parsePolicy = (file: PolicyFile): Policy => parseWithLocations(file).policy;
