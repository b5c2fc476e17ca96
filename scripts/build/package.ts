import { createRequire } from "node:module";
import { dirname, join } from "node:path";

/** A path below the package's root, whether this runs from its sources or from an installed copy. */
export const inPackage = (...path: string[]): string =>
  join(dirname(createRequire(import.meta.url).resolve("cowbridge/package.json")), ...path);
