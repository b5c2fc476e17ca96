// Every message of protocol 1. docs/protocol.md explains them.
import type { ErrorCode } from "./errors.js";
import type { Limits } from "./limits.js";

export const VERSION = 1;

/**
 * What was added to protocol 1 since its release. A side uses an addition only once its peer has named
 * a revision that has it.
 */
export const REVISION = 1;

export const DEFAULT_NAME = "cowbridge";

/** What travels by `window.postMessage`. */
export interface Greeting {
  cowbridge: typeof VERSION;
  /** The page sends `hello` and `discover`; the relay sends `welcome`, `found` and `arrived`. */
  type: "hello" | "discover" | "welcome" | "found" | "arrived";
  name?: string;
  /** Chosen by the page, so that two SDK copies never take each other's answer. */
  id?: string;
  /** On a welcome: the name of the event that tells whether the relay still runs. */
  pulse?: string;
  /** On a welcome: what the names of the events that stand in for its port begin with. */
  shortcut?: string;
  /** On a welcome: the content script's own policy names the origin, so the bridge needs no host. */
  local?: boolean;
}

/** How often a page that waits checks that the content script still runs. */
export const PULSE_MS = 250;
/** How long it waits after "down", to learn whether the whole extension is going. */
export const UNLOAD_MS = 150;

/** From the page to the relay, between packets. */
export const OPEN = 1;
export const CLOSE = 2;

/** From the relay to the page, between packets. */
export type RelayNotice =
  | [type: "up", limits: Limits, revision?: number]
  | [type: "down", batchesForwarded: number]
  | [type: "refused", code: ErrorCode, message: string]
  | [type: "lane"];

export type Operation =
  "get" | "set" | "has" | "remove" | "keys" | "call" | "apply" | "new" | "pull" | "request";

/** What a page asks the user for. The path is written as in a rule. */
export interface Right {
  readonly path: string;
  readonly actions: readonly ("get" | "set" | "call" | "enumerate")[];
}

/** The value that ends a stream. On the wire it is a `return` with no value. */
export const DONE: unique symbol = Symbol("done");

/** How a function that pulls a stream is dressed on the other side. */
export type StreamKind = "AsyncIterable" | "ReadableStream" | "WritableStream";
