import type { Handle } from "./handles.js";
import { attempt, each, noop, Promise } from "./wire/builtins.js";
import type { Encoded } from "./wire/encode.js";
import type { Operation } from "./wire/messages.js";

/** A handle or callback that a request refers to. It is not released while the request is pending. */
export interface Pinned {
  pins: number;
  /** Counts one more sending, or with -1 takes it back. */
  sending(times: number): void;
  /** Releases it, if nothing holds it any more. */
  collect(): void;
}

/** A request's arguments, fixed at the moment of the call. */
export interface Arguments {
  encoded: Encoded | undefined;
  pinned: Pinned[];
  /** Unawaited results among the arguments. */
  needs: Request[];
  /** Signals, which the table of callbacks holds only weakly. */
  held: object[];
}

let lastId = 0;

const run = (task: () => void): void => task();
const pin = (pinned: Pinned): number => pinned.pins++;
const unpin = (pinned: Pinned): unknown => --pinned.pins || pinned.collect();

/** One operation, from the call until its promise settles. */
export class Request {
  readonly id = ++lastId;
  readonly operation: Operation;
  base: Handle | Request | undefined;
  path: readonly string[];
  readonly args: Arguments;
  readonly promise: Promise<unknown>;
  settled = false;
  failed = false;
  value: unknown = undefined;
  /** The number of the batch that carried it, or 0. */
  batch = 0;
  /** What was counted when it was sent. */
  counted: readonly Pinned[] = [];
  /** It registers a listener again, so it is safe to repeat. */
  repeatable = false;
  /** Run when it settles. */
  watchers: (() => void)[] = [];
  #resolve!: (value: unknown) => void;
  #reject!: (error: unknown) => void;

  constructor(
    operation: Operation,
    base: Handle | Request | undefined,
    path: readonly string[],
    args: Arguments,
  ) {
    this.operation = operation;
    this.base = base;
    this.path = path;
    this.args = args;
    this.promise = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
    each(args.pinned, pin);
  }

  /** A later request reports this one's failure, so it is no unhandled rejection. */
  silence(): this {
    void attempt(() => this.promise, noop, noop);
    return this;
  }

  settle(failed: boolean, value: unknown): void {
    if (this.settled) return;
    this.settled = true;
    this.failed = failed;
    this.value = value;
    (failed ? this.#reject : this.#resolve)(value);
    each(this.watchers, run);
    each(this.args.pinned, unpin);
  }
}
