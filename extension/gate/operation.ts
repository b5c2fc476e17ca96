// What goes into the gate and what comes out.
import type { Permit, Route } from "./route.js";

/** A privileged value, with every route by which this page came to it. */
export interface Reach {
  readonly value: unknown;
  readonly routes: readonly Route[];
  /** For a function: the object that it was read from, and under which key. */
  readonly receiver?: object | undefined;
  readonly key?: string | undefined;
}

/** The privileged side's own copies of what the page passed. */
export interface Arguments {
  readonly values: readonly unknown[];
  /** The wrappers among them, at any depth. */
  readonly wrappers: readonly Reach[];
  /** Runs once the operation is allowed, before any privileged code. `yields` is where its callbacks stand. */
  admit(permit: Permit, yields: Route, target: Reach): void;
}

/** The last key of the path names the property, except for `keys`, whose path names the object. */
export type Operation =
  | { readonly type: "get" | "has" | "keys" }
  | { readonly type: "remove" }
  | { readonly type: "set"; readonly args: Arguments }
  | { readonly type: "call" | "new"; readonly args: Arguments; readonly receiver?: Reach | undefined };

export interface Outcome extends Reach {
  /** Privileged code threw `value`. */
  readonly threw: boolean;
  /** A property's objects cross by reference. A result's plain data is copied. */
  readonly source: "property" | "result";
  /** Undefined where no privileged value is involved, or the page may only pass through it. */
  readonly permit: Permit | undefined;
  /** For the page's console. */
  readonly warning?: string | undefined;
}

/** An answer that holds nothing privileged. */
export const plain = (value: unknown, warning?: string): Outcome => ({
  value,
  routes: [],
  threw: false,
  source: "result",
  permit: undefined,
  warning,
});
