import type { Handle } from "./handles.js";
import { attempt, each, join, NONE, noop, Promise, push } from "./wire/builtins.js";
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

/** What a value's text refers to. */
export interface References {
  readonly attachments: readonly Attachment[];
  readonly pinned: readonly Pinned[];
  /** Unawaited results among the arguments. */
  readonly needs: readonly Request[];
  /** Signals, which the table of callbacks holds only weakly. */
  readonly held: readonly object[];
}

const NO_REFERENCES: References = { attachments: NONE, pinned: NONE, needs: NONE, held: NONE };

let lastId = 0;

/** One operation, from the call until its promise settles. A burst keeps many, so it owns as little as it can. */
export class Request {
  readonly id = ++lastId;
  declare readonly operation: Operation;
  declare base: Handle | Request | undefined;
  declare path: readonly string[];
  /** Its arguments, fixed at the moment of the call. */
  declare readonly text: string;
  declare readonly references: References;
  /** Those of its references, and its base if that is a handle. */
  declare pinned: readonly Pinned[];
  settled = false;
  failed = false;
  value: unknown;
  /** The number of the batch that carried it, or 0. */
  batch = 0;
  /** What was counted when it was sent. */
  counted: readonly Pinned[] | undefined;
  /** It registers a listener again, so it is safe to repeat. */
  declare restores?: true;
  #watchers: (() => void)[] | undefined;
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
    text = "",
    references = NO_REFERENCES,
  ) {
    this.operation = operation;
    this.base = base;
    this.path = path;
    this.text = text;
    this.references = references;
    each((this.pinned = references.pinned), (pinned) => pinned.pins++);
  }

  pin(handle: Handle): void {
    handle.pins++;
    this.pinned = join(this.pinned, [handle]);
  }

  /** Runs `watcher` when it settles. */
  watch(watcher: () => void): void {
    push((this.#watchers ??= []), watcher);
  }

  settle(failed: boolean, value: unknown): void {
    if (this.settled) return;
    this.settled = true;
    this.failed = failed;
    this.value = value;
    (failed ? this.#reject : this.#resolve)(value);
    each(this.#watchers ?? NONE, (watcher) => watcher());
    each(this.pinned, (pinned) => --pinned.pins || pinned.collect());
  }
}

// Its fields are assigned, which a setter on a polluted Object.prototype would intercept.
Object.setPrototypeOf(Request.prototype, null);

/** Takes a request's failure, which is then no unhandled rejection. By default, a later request reports it. */
export function handleFailure(request: Request, handler: (error: unknown) => void = noop): Request {
  void attempt(() => request.promise, noop, handler);
  return request;
}
