import { startContent } from "cowbridge/content";
import { startRelay } from "cowbridge/relay";

for (const name of ["main", "empty", "typo"]) startRelay({ name });
Object.assign(globalThis, { startContent });
