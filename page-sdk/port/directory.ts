// The hosts of this global, by name. The browser delivers no port to the context that opened it.
import type { Port } from "./messages.js";

/** Takes a port from a client in the same global. */
export type Accept = (port: Port, framed: boolean) => void;

/** On the global, since a host and its client may be in two bundles. No page can see that global. */
export const directory = (): Map<string, Accept> =>
  ((globalThis as Record<symbol, Map<string, Accept> | undefined>)[Symbol.for("cowbridge.hosts")] ??=
    new Map());
