// Copies a page's data into this world at once, where reading it through a wrapper crosses for each property.
import { detailOf } from "../../../../page-sdk/local/events.js";
import { isObject } from "../../../../page-sdk/wire/builtins.js";
import { malformed } from "../../../../page-sdk/wire/errors.js";
import { markFromPage } from "../../../policy/exposure.js";
import { PageThrew, PageValue } from "../../local/page-value.js";
import { gecko } from "../../local/platform.js";
import type { Wrapped } from "../contract.js";

/** No part of it may ever count as an exposure map. */
export function markAll(root: object): object {
  const parts = new Set<object>([root]);
  const add = (part: unknown): unknown => isObject(part) && parts.add(part);
  for (const value of parts) {
    if (ArrayBuffer.isView(value)) continue;
    markFromPage(value as Record<string, unknown>);
    if (value instanceof Map || value instanceof Set) value.forEach((item, key) => (add(item), add(key)));
    else if (value instanceof Error) add(value.cause);
    for (const key in value) add(value[key as never]);
  }
  return root;
}

/** As `markAll`, and far faster: JSON has no part twice, and its arrays have only items. */
function markJson(root: object): object {
  const pending = [root];
  for (let value = pending.pop(); value; value = pending.pop()) {
    const isList = Array.isArray(value);
    if (!isList) markFromPage(value as Record<string, unknown>);
    for (const part of isList ? (value as unknown[]) : Object.values(value))
      if (isObject(part)) pending.push(part);
  }
  return root;
}

/** The browser's own structured clone. Undefined for what it refuses. */
export function structuredCopy(page: PageValue): object | undefined {
  let copy = detailOf(page.link.show(page));
  if (gecko && isObject(copy)) {
    try {
      copy = gecko.cloneInto(gecko.XPCNativeWrapper.unwrap(copy), globalThis);
    } catch {
      return undefined;
    }
  }
  return isObject(copy) ? markAll(copy) : undefined;
}

function parsed(text: string): object {
  const copy: unknown = JSON.parse(text);
  return isObject(copy) ? markJson(copy) : malformed();
}

/** Undefined with no agent, and for data that holds what the browser cannot clone, such as a node. */
export function copyAtOnce(wrapper: Wrapped): object | undefined {
  const { agent } = wrapper.view.owner;
  if (!agent) return undefined;
  let data: unknown;
  try {
    data = agent.run("dataOf", wrapper.page, wrapper.waived);
  } catch (error) {
    // Reading it part by part finds the cause.
    if (error instanceof PageThrew) return undefined;
    throw error;
  }
  if (typeof data === "string") return parsed(data);
  return data instanceof PageValue && typeof data.address === "number" ? structuredCopy(data) : undefined;
}
