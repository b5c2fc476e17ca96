import type { Member } from "../dom/interfaces.js";
import type { Use } from "./arguments.js";

export type Callable = (...args: unknown[]) => unknown;

/** A browser function, and where this world had it. */
export interface Native extends Member {
  readonly run: Callable;
  readonly use: Use;
}

export interface Call {
  readonly native: Native;
  /** The window, if the call had no `this`. */
  readonly self: object;
  readonly args: unknown[];
}

/** From a way of running a function that does not apply to this call. */
export const NOT_RUN = Symbol("not run");
