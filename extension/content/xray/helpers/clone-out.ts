// Copies a page's data into this world at once, where reading it through a wrapper crosses for each property.
import { detailOf } from "../../../../page-sdk/local/events.js";
import { isObject } from "../../../../page-sdk/wire/builtins.js";
import { malformed } from "../../../../page-sdk/wire/errors.js";
import { markFromPage } from "../../../policy/exposure.js";
import { PageThrew, PageValue } from "../../local/page-value.js";
import { gecko } from "../../local/platform.js";
import type { Wrapped } from "../contract.js";

/** No part of it may ever count as an exposure map. A tree has no part twice. */
export function markAll(root: object, isTree: boolean): object {
  const seen = isTree ? undefined : new Set<object>([root]);
  const pending = [root];
  const add = (part: unknown): void => {
    if (!isObject(part) || seen?.has(part)) return;
    seen?.add(part);
    pending.push(part);
  };
  for (let value = pending.pop(); value; value = pending.pop()) {
    if (ArrayBuffer.isView(value)) continue;
    markFromPage(value as Record<string, unknown>);
    if (value instanceof Map || value instanceof Set) value.forEach((item, key) => (add(item), add(key)));
    else if (value instanceof Error) add(value.cause);
    for (const key in value) add(value[key as never]);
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
  return isObject(copy) ? markAll(copy, false) : undefined;
}

function parsed(text: string): object {
  const copy: unknown = JSON.parse(text);
  return isObject(copy) ? markAll(copy, true) : malformed();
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
