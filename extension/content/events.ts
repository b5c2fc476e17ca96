// Events that a content script shares with its page, which may forge them.
import { detailOf } from "../../page-sdk/dom.js";

/** A name that only those who are told it can listen for. */
export const secretName = (): string => `cowbridge-${crypto.getRandomValues(new Uint32Array(3)).join("-")}`;

export function textOf(event: Event): string | undefined {
  try {
    const detail = detailOf(event);
    return typeof detail === "string" ? detail : undefined;
  } catch {
    // Not a CustomEvent.
    return undefined;
  }
}
