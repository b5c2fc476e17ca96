/** What one page may ask of a host. Past any of these, the operation fails with `LIMIT`. */
export interface Limits {
  /** Size of one batch: characters of text plus bytes attached. */
  bytes: number;
  /** How much larger than its message a value may be once shared references and holes are written out. */
  expansion: number;
  /** Nesting of one value. */
  depth: number;
  /** Steps from a root to a value, calls included. */
  pathLength: number;
  /** Messages in one batch. */
  batchLength: number;
  /** Live handles and streams of one connection. */
  handles: number;
  /** Live callbacks, signals and listeners of one connection, and the answers awaited from them. */
  callbacks: number;
  /** Unanswered operations of one connection. The SDK queues the rest. */
  inFlight: number;
  /** Bytes that the host keeps for one origin: its handles, callbacks, listeners and waiting operations. */
  retained: number;
  /** Connections of one origin. */
  connections: number;
  /** Operations a second from one origin. */
  rate: number;
}

/** Apart, since a page needs only this one before a host has told it the rest. */
export const DEFAULT_DEPTH = 512;

export const DEFAULT_LIMITS: Readonly<Limits> = {
  bytes: 167_772_160,
  expansion: 33_554_432,
  depth: DEFAULT_DEPTH,
  pathLength: 4096,
  batchLength: 4096,
  handles: 250_000,
  callbacks: 250_000,
  inFlight: 16_384,
  retained: 167_772_160,
  connections: 256,
  rate: 500_000,
};
