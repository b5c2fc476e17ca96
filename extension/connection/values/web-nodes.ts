// What a page's values of fetch, forms and canvas must look like. Their constructors read whatever they are
// given, so no privileged object may get into one, nor a reference that stands for a long text many times.
import { isObject } from "../../../page-sdk/wire/builtins.js";
import { malformed } from "../../../page-sdk/wire/decode.js";
import { kindOf } from "../../../page-sdk/wire/kind.js";
import { IMAGE_FIELDS, REQUEST_FIELDS, RESPONSE_FIELDS } from "../../../page-sdk/wire/web-encode.js";
import { wasSentBack } from "../../gate/parts/sent-back.js";

export interface WebShape {
  /** The keys of the object of primitives that comes first, if it has one. */
  readonly fields?: readonly string[];
  /** Where its names and their values begin. */
  readonly entries: number;
  /** What its other parts may decode to. */
  readonly kinds: readonly string[];
  /** Whether such a part may be the value of a name. Otherwise that is text. */
  readonly listsParts?: true;
}

const SHAPES = new Map<unknown, WebShape>([
  ["headers", { entries: 1, kinds: [] }],
  ["params", { entries: 1, kinds: [] }],
  ["form", { entries: 1, kinds: ["Blob", "File"], listsParts: true }],
  ["image", { fields: IMAGE_FIELDS, entries: 3, kinds: ["View"] }],
  ["request", { fields: REQUEST_FIELDS, entries: 4, kinds: ["AbortSignal", "Blob"] }],
  ["response", { fields: RESPONSE_FIELDS, entries: 3, kinds: ["ReadableStream"] }],
]);

export const webShapeOf = (tag: unknown): WebShape | undefined => SHAPES.get(tag);

const areFields = (part: unknown, names: readonly string[]): boolean =>
  isObject(part) && Object.entries(part).every(([name, field]) => names.includes(name) && !isObject(field));

export function checkWebNode(node: readonly unknown[], { fields, entries, listsParts }: WebShape): void {
  if (fields && !areFields(node[1], fields)) malformed();
  for (let at = 2; at < entries; at++) if (typeof node[at] !== "object") malformed();
  for (let at = entries; at < node.length; at += 2) {
    const isValue = typeof node[at + 1] === "string" || (listsParts && isObject(node[at + 1]));
    if (typeof node[at] !== "string" || !isValue) malformed();
  }
}

/** Throws unless `part`, which has been decoded, may go into the constructor. */
export function checkWebPart(part: unknown, { kinds }: WebShape): void {
  if (part !== null && (!isObject(part) || wasSentBack(part) || !kinds.includes(kindOf(part)))) malformed();
}
