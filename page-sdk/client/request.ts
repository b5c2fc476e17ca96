import { attempt, each, join, NONE, noop, Promise, push } from "../wire/builtins.js";
import { BridgeError } from "../wire/errors.js";
import type { Operation } from "../wire/messages.js";
import type { Attachment } from "../wire/packets.js";
import { later } from "./platform.js";

/** A handle, callback or earlier result that a request refers to. It is not released while the request is pending. */
export interface Pinned {
  pins: number;
  /** Counts one more sending of a callback, or with -1 takes it back. */
  sending(times: number): void;
  /** Releases it, if nothing holds it any more. */
  collect(): void;
}

/** The page's count of one privileged object. */
export interface Handle extends Pinned {
  readonly id: number;
  /** How often the host has sent it. The release names this, so one that crosses a re-send is harmless. */
  count: number;
  /** Where it was read from a root. Only such a handle can be found again after a restart. */
  rootPath: readonly string[] | undefined;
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

export interface Written extends References {
  readonly text: string;
}

/** The class of a request's promise. */
export type PromiseClass = new (
  start: (resolve: (value: unknown) => void, reject: (error: unknown) => void) => void,
) => Promise<unknown>;

const addPin = (pinned: Pinned): void => void pinned.pins++;

function removePin(pinned: Pinned): void {
  pinned.pins--;
  if (pinned.pins === 0) pinned.collect();
}

const NO_REFERENCES: References = { attachments: NONE, pinned: NONE, needs: NONE, held: NONE };

let lastId = 0;

/** One operation, from the call until its promise settles. A burst keeps many, so it owns as little as it can. */
export class Request implements Pinned {
  readonly id = ++lastId;
  declare readonly operation: Operation;
  declare base: Handle | Request | undefined;
  declare path: readonly string[];
  /** Its arguments, fixed at the moment of the call. */
  declare readonly text: string;
  declare readonly references: References;
  /** Those of its references, and its base. */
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
  /** The handles and streams in its answer. */
  declare arrivals?: readonly object[];
  /** Set once the page is done with its result. Runs when no later request needs that either. */
  declare onUnused?: (() => void) | undefined;
  /** Later requests that use its result. */
  pins = 0;
  declare readonly promise: Promise<unknown>;
  #watchers: (() => void)[] | undefined;
  #resolve!: (value: unknown) => void;
  #reject!: (error: unknown) => void;

  constructor(
    operation: Operation,
    base: Handle | Request | undefined,
    path: readonly string[],
    text = "",
    references = NO_REFERENCES,
    promiseClass: PromiseClass = Promise,
  ) {
    this.promise = new promiseClass((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
    this.operation = operation;
    this.base = base;
    this.path = path;
    this.text = text;
    this.references = references;
    this.pinned = references.pinned;
    each(this.pinned, addPin);
  }

  pin(base: Pinned): void {
    addPin(base);
    this.pinned = join(this.pinned, [base]);
  }

  sending(): void {}

  collect(): void {
    const { onUnused } = this;
    if (!onUnused || !this.settled || this.pins > 0) return;
    this.onUnused = undefined;
    onUnused();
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
    if (failed) this.#reject(value);
    else this.#resolve(value);
    if (this.#watchers) each(this.#watchers, (watcher) => watcher());
    each(this.pinned, removePin);
  }
}

// Its fields are assigned, which a setter on a polluted Object.prototype would intercept.
Object.setPrototypeOf(Request.prototype, null);

export const isRequest = (base: unknown): base is Request => base instanceof Request;

/** The path from a root to what a request addresses, if no call lies on the way. */
export function rootPathOf({ base, path }: Request): readonly string[] | undefined {
  if (!base) return path;
  const start = isRequest(base) ? undefined : base.rootPath;
  return start && join(start, path);
}

/** Rejects a request that takes too long. One that is still queued is never sent. */
export function limitTime(request: Request, milliseconds: number): void {
  if (request.settled) return;
  const expire = (): void =>
    request.settle(true, new BridgeError("TIMEOUT", `No answer within ${milliseconds} ms`));
  request.watch(later(expire, milliseconds));
}

/** Takes a request's failure, which is then no unhandled rejection. By default, a later request reports it. */
export function handleFailure(request: Request, handler: (error: unknown) => void = noop): void {
  void attempt(() => request.promise, noop, handler);
}
