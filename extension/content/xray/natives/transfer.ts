// The browser was given copies of the page's buffers, so it took only those from their owner.
import { isObject } from "../../../../page-sdk/wire/builtins.js";
import { classify } from "../classify.js";
import { wrapperOf } from "../contract.js";

/** After `postMessage` or `structuredClone`, whose last argument may list what is transferred, or hold that list. */
export function detachTransferred(args: readonly unknown[]): void {
  const last = args.length > 1 ? args.at(-1) : undefined;
  const list =
    isObject(last) && (Symbol.iterator in last ? last : (last as StructuredSerializeOptions).transfer);
  for (const item of (list || []) as Iterable<unknown>) {
    const page = wrapperOf(item)?.page;
    if (page && classify(page) === "ArrayBuffer")
      wrapperOf(item)!.guard(() => page.link.native("ArrayBuffer", page, "transfer", [0]));
  }
}
