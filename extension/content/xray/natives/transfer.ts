// The browser was given copies of the page's buffers and images, so it took only those from their owner.
import { isObject } from "../../../../page-sdk/wire/builtins.js";
import { classify } from "../classify.js";
import { wrapperOf } from "../contract.js";
import { runOriginal } from "../dom/originals.js";

/** Closing one leaves it as a transfer does. */
const CLOSABLE = /^(ImageBitmap|VideoFrame|AudioData)$/;

/** After `postMessage` or `structuredClone`, whose last argument may list what is transferred, or hold that list. */
export function detachTransferred(args: readonly unknown[]): void {
  const last = args.length > 1 ? args.at(-1) : undefined;
  const list =
    isObject(last) && (Symbol.iterator in last ? last : (last as StructuredSerializeOptions).transfer);
  for (const item of (list || []) as Iterable<unknown>) {
    const wrapper = wrapperOf(item);
    wrapper?.guard((page) => {
      const className = classify(page);
      if (className === "ArrayBuffer") page.link.native(className, page, "transfer", [0]);
      else if (CLOSABLE.test(className)) runOriginal(page, { className, key: "close", part: "value" });
    });
  }
}
