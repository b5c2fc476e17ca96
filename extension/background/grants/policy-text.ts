// Edits the text of a valid policy, so that the user's comments and layout stay.
import { applyEdits, createScanner, findNodeAtLocation, modify, type Node, parseTree } from "jsonc-parser";
import type { Rule } from "../../policy/types.js";

const ruleNodes = (text: string): Node[] => findNodeAtLocation(parseTree(text)!, ["rules"])?.children ?? [];

export function withRule(text: string, rule: Rule): string {
  const formattingOptions = { insertSpaces: true, tabSize: 2 };
  const place = ["rules", ruleNodes(text).length];
  return applyEdits(text, modify(text, place, rule, { isArrayInsertion: true, formattingOptions }));
}

/** Where the comma after a node is, past any comment. */
function commaAfter(text: string, node: Node | undefined): number | undefined {
  if (!node) return undefined;
  const scanner = createScanner(text, true);
  scanner.setPosition(node.offset + node.length);
  scanner.scan();
  return text[scanner.getTokenOffset()] === "," ? scanner.getTokenOffset() : undefined;
}

/** Takes its line too, if nothing else is on it. */
function without(text: string, start: number, end: number): string {
  const [before, after] = [text.slice(0, start), text.slice(end)];
  const lineStart = before.lastIndexOf("\n") + 1;
  const rest = /^[ \t]*\r?\n/.exec(after)?.[0];
  const isAlone = rest !== undefined && before.slice(lineStart).trim() === "";
  return isAlone ? before.slice(0, lineStart) + after.slice(rest.length) : before + after;
}

/** By hand, since `modify` would take the comments around the rule with it. */
export function withoutRule(text: string, index: number): string {
  const nodes = ruleNodes(text);
  const { offset, length } = nodes[index]!;
  const own = commaAfter(text, nodes[index]);
  if (own !== undefined) return without(without(text, own, own + 1), offset, offset + length);
  const rest = without(text, offset, offset + length);
  const earlier = commaAfter(text, nodes[index - 1]);
  return earlier === undefined ? rest : without(rest, earlier, earlier + 1);
}
