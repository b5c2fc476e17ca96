// How a value goes to the page on the synchronous route.
import type { Outcome } from "../../gate/parts/operation.js";

/** A view, as a link sees it. */
export interface Viewer {
  /** What privileged code gets for the reason of a signal that arrived. */
  reasonOf(signal: object): unknown;
  /** What privileged code gets for a value that arrived. */
  wrap(arrived: unknown): unknown;
  /** This world's own copy of what a wrapper shows now. */
  copy(wrapped: unknown): unknown;
  /** The page's value that stands for this world's DOM object. Undefined for any other object. */
  twinOf(value: object): object | undefined;
}

/** The rights that a value crosses with. */
export interface Passage extends Omit<Outcome, "value" | "threw"> {
  /** The view that exports it. Then, as in Firefox, nothing is copied unless `copies` is set. */
  readonly exporter?: Viewer | undefined;
  readonly copies?: boolean;
}

/** For the bridge's own data: plain values, and the page's objects. */
export const PLAIN: Passage = { trails: [], source: "result" };

/** A result with its passage. */
export type Answer = [value: unknown, passage: Passage, threw?: boolean];

/** Gives the text of the values in one message. */
export interface Writer {
  value(value: unknown, passage: Passage): string;
  /** An object with no prototype, whose fields cross one by one. */
  record(fields: object, passage: Passage): string;
  /** What only the browser can copy, such as an ImageData. */
  cloned(value: object): string;
  list(items: readonly unknown[], passage: Passage): string;
  /** A list that a page's function is called with. */
  arguments(items: readonly unknown[], passage: Passage): string;
}
