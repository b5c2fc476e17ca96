// What a page's encoded value must look like. The codec itself checks nothing.
import { malformed } from "../../../page-sdk/wire/decode.js";
import { checkWebNode, webShapeOf } from "./web-nodes.js";

type Check = (part: unknown) => boolean;

const text: Check = (part) => typeof part === "string";
const flag: Check = (part) => typeof part === "boolean";
/** An array's index or length. */
const count: Check = (part) => Number.isInteger(part) && (part as number) >= 0 && (part as number) < 2 ** 32;
const id: Check = Number.isSafeInteger;
const fields: Check = (part) => typeof part === "object" && part !== null && !Array.isArray(part);
const without =
  (key: string): Check =>
  (part) =>
    fields(part) && !Object.hasOwn(part as object, key);
const optional =
  (check: Check): Check =>
  (part) =>
    part === undefined || check(part);

/** The parts of each tag that makes a copy, apart from the values in it. */
const PARTS = new Map<unknown, readonly Check[]>([
  ["number", [text]],
  ["bigint", [flag, text]],
  ["ref", [count]],
  ["sparse", [count, without("length")]],
  ["date", [text]],
  ["regexp", [text, text]],
  ["url", [text]],
  ["error", [flag, text, text, without("stack")]],
  ["bytes", [text, id]],
  ["blob", [id, text, optional(text), optional(Number.isFinite)]],
]);

const CONTAINERS = new Set<unknown>(["map", "set"]);
const PRIMITIVES = new Set<unknown>(["number", "bigint", "ref"]);

/** Throws for a malformed node. Returns whether it makes a new object, and so counts as a level of depth. */
export function checkNode(node: object): boolean {
  if (!Array.isArray(node) || Array.isArray(node[0]) || CONTAINERS.has(node[0])) return true;
  // Only a host sends it. A few characters would make a copy of any size.
  if (node[0] === "like") malformed();
  const shape = webShapeOf(node[0]);
  if (shape) {
    checkWebNode(node, shape);
    return true;
  }
  const parts = PARTS.get(node[0]);
  if (parts?.every((check, index) => check(node[index + 1])) === false) malformed();
  return parts !== undefined && !PRIMITIVES.has(node[0]);
}

/** Whether the page chooses the keys of what a node makes. */
export const hasFields = (node: object): boolean =>
  !Array.isArray(node) || node[0] === "sparse" || node[0] === "error";
