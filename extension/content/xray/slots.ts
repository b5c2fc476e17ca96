// `JSON.stringify` and `Object.prototype.toString` look at an object's internal slots, which a proxy lacks.
// Each reads one key first, so where the page's object has no such key, a waiver answers for the slots there.
import type { PageValue } from "../local/page-value.js";
import type { Key } from "./contract.js";

const BY_SLOT = /^(Date|RegExp|Error|Number|String|Boolean|Arguments)$/;

export function answerForSlots(page: PageValue, key: Key): unknown {
  if (page.shape !== "object") return undefined;
  if (key === Symbol.toStringTag) {
    const kind = page.link.run("classOf", page);
    return typeof kind === "string" && BY_SLOT.test(kind) ? kind : undefined;
  }
  const text = key === "toJSON" && page.link.isAgent && page.link.run("primitiveJsonOf", page);
  return typeof text === "string"
    ? () => (JSON as JSON & { rawJSON(text: string): object }).rawJSON(text)
    : undefined;
}
