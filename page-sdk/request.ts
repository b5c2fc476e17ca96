import type { Handle } from "./handles.js";
import { attempt, each, noop, Promise } from "./wire/builtins.js";
import type { Operation } from "./wire/messages.js";
import type { Attachment } from "./wire/packets.js";

/** A handle or callback that a request refers to. It is not released while the request is pending. */
export interface Pinned {
  pins: number;
  /** Counts one more sending of a callback, or with -1 takes it back. */
  sending(times: number): void;
  /** Releases it, if nothing holds it any more. */
  collect(): void;
}

/** A request's arguments, fixed at the moment of the call. */
export interface Arguments {
  text: string;
  attachments: readonly Attachment[];
  pinned: readonly Pinned[];
  /** Unawaited results among the arguments. */
  needs: readonly Request[];
  /** Signals, which the table of callbacks holds only weakly. */
  held: readonly object[];
}

let lastId = 0;

/** One operation, from the call until its promise settles. */
export class Request {
  readonly id = ++lastId;
  readonly operation: Operation;
  base: Handle | Request | undefined;
  path: readonly string[];
  readonly args: Arguments;
  settled = false;
  failed = false;
  value: unknown;
  /** The number of the batch that carried it, or 0. */
  batch = 0;
  /** What was counted when it was sent. */
  counted: readonly Pinned[] | undefined;
  /** It registers a listener again, so it is safe to repeat. */
  repeatable = false;
  /** Run when it settles. */
  watchers: (() => void)[] = [];
  #resolve!: (value: unknown) => void;
  #reject!: (error: unknown) => void;
  readonly promise = new Promise((resolve, reject) => {
    this.#resolve = resolve;
    this.#reject = reject;
  });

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
    each(args.pinned, (pinned) => pinned.pins++);
  }

  settle(failed: boolean, value: unknown): void {
    if (this.settled) return;
    this.settled = true;
    this.failed = failed;
    this.value = value;
    (failed ? this.#reject : this.#resolve)(value);
    each(this.watchers, (watcher) => watcher());
    each(this.args.pinned, (pinned) => --pinned.pins || pinned.collect());
  }
}

/** Takes a request's failure, which is then no unhandled rejection. By default, a later request reports it. */
export function handleFailure(request: Request, handler: (error: unknown) => void = noop): Request {
  void attempt(() => request.promise, noop, handler);
  return request;
}
