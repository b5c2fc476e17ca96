// The classes of fetch, forms and canvas. A page can replace them, so there they are read at load. Elsewhere
// they are read at first use, since Node starts its HTTP client at the first mention of one.
import { apply, create, onArray, type Pristine, pristine } from "./builtins.js";

const NAMES =
  "Blob File URL URLSearchParams Headers FormData Request Response ImageData AbortSignal WritableStream".split(
    " ",
  );

const isPage = "window" in globalThis;

export const web = (isPage ? create(null) : globalThis) as typeof globalThis;
if (isPage) for (const name of NAMES) web[name as never] = globalThis[name as never];

export function pristineWeb(className: string): Pristine {
  let on = isPage ? pristine(className) : undefined;
  return (...args) => apply((on ??= pristine(className)), undefined, args) as never;
}

/** Node, simulated DOMs and polyfills write these classes in JavaScript, so their source does not tell. */
export const isWebPrototype = (prototype: object): boolean =>
  onArray(NAMES, "some", (name: "Blob") => web[name]?.prototype === prototype);
