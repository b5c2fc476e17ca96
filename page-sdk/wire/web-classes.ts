// The classes of fetch, forms and canvas. A page can replace them, so there they are read at load. Elsewhere
// they are read at first use, since Node starts its HTTP client at the first mention of one.
import { create, onArray, type Pristine, pristine } from "./builtins.js";
import { world } from "./world.js";

const NAMES =
  "Blob File URL URLSearchParams Headers FormData Request Response ImageData AbortSignal WritableStream".split(
    " ",
  );

const isPage = "window" in globalThis && !world.isPrivate;

export const web = (isPage ? create(null) : globalThis) as typeof globalThis;
if (isPage) for (const name of NAMES) web[name as never] = globalThis[name as never];

export const pristineWeb = (className: string): Pristine => pristine(className, isPage);

/** Node, simulated DOMs and polyfills write these classes in JavaScript, so their source does not tell. */
export const isWebPrototype = (prototype: object): boolean =>
  onArray(NAMES, "some", (name: "Blob") => web[name]?.prototype === prototype);
