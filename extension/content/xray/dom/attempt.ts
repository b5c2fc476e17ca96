import { BridgeError } from "../../../../page-sdk/wire/errors.js";
import { PageThrew } from "../../local/page-value.js";

/** A sandboxed document has no storage, and a page may have replaced a getter. */
export function attempt<Result>(task: () => Result): Result | undefined {
  try {
    return task();
  } catch (error) {
    if (error instanceof PageThrew || error instanceof DOMException || error instanceof BridgeError)
      return undefined;
    throw error;
  }
}
