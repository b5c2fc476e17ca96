// A stream crosses as a function that moves one item, so the side that got the stream sets the pace.
import { attempt, noop, pristine, SafeWeakMap } from "./builtins.js";
import { BridgeError, deadObject } from "./errors.js";
import { asyncIterator } from "./kind.js";
import { DONE, type StreamKind } from "./messages.js";

/**
 * `pull(true)` gives the next item, or DONE. `pull(false, reason)` ends the stream early.
 * On a WritableStream, `pull(true, chunk)` writes, and `pull("close")` closes.
 */
export type Pull = (more: boolean | "close", value?: unknown) => PromiseLike<unknown>;

const { ReadableStream, WritableStream } = globalThis;
const onReadable = pristine("ReadableStream");
const onReader = pristine("ReadableStreamDefaultReader");
const onController = pristine("ReadableStreamDefaultController");
const onWritable = pristine("WritableStream");
const onWriter = pristine("WritableStreamDefaultWriter");

export const isReadable = (kind: unknown): kind is StreamKind =>
  kind === "AsyncIterable" || kind === "ReadableStream";

export const isStream = (kind: unknown): kind is StreamKind => isReadable(kind) || kind === "WritableStream";

/** Any kind of stream, in use. */
interface Opened {
  /** Gives DONE at the end. */
  step(more: true | "close", chunk: unknown): Promise<unknown>;
  stop(reason: unknown): unknown;
}

const itemOf = ({ done, value }: IteratorResult<unknown>): unknown => (done ? DONE : value);

function open(source: object, kind: StreamKind): Opened {
  if (kind === "AsyncIterable") {
    const iterator = (source as AsyncIterable<unknown>)[asyncIterator]();
    return { step: async () => itemOf(await iterator.next()), stop: () => iterator.return?.() };
  }
  if (kind === "ReadableStream") {
    const reader = onReadable(source, "getReader");
    return {
      step: async () => itemOf(await onReader<Promise<IteratorResult<unknown>>>(reader, "read")),
      stop: (reason) => onReader(reader, "cancel", reason),
    };
  }
  const writer = onWritable(source, "getWriter");
  return {
    async step(more, chunk) {
      await onWriter<Promise<void>>(writer, more === "close" ? "close" : "write", chunk);
      return more === "close" ? DONE : null;
    },
    stop: (reason) => onWriter(writer, "abort", reason),
  };
}

/** The side that has the stream, which is not touched until the first pull. */
export function pullFrom(source: object, kind: StreamKind): Pull {
  let opened: Opened | undefined;
  let ended = false;
  return async (more, value) => {
    if (ended) return DONE;
    opened ??= open(source, kind);
    const item = more ? await opened.step(more, value) : DONE;
    if (item !== DONE) return item;
    ended = true;
    if (!more) await opened.stop(value);
    return DONE;
  };
}

/** Ends a stream whose user is gone. Nobody is left to hear of a failure. */
export function abandon(pull: Pull): void {
  void attempt(() => pull(false), noop, noop);
}

/** For each stream that `streamOf` made, its pull. */
const arrived = new SafeWeakMap<object, Pull>();

/** Ends a stream that has arrived, even if a reader holds it. */
export function endStream(stream: object): void {
  abandon(arrived.get(stream)!);
}

async function stop(pull: Pull, reason: unknown): Promise<unknown> {
  if (reason === undefined) return await pull(false);
  try {
    return await pull(false, reason);
  } catch (error) {
    // A reason that cannot cross must not keep the stream running.
    if (error instanceof BridgeError) return await pull(false, error);
    throw error;
  }
}

/** A pull that calls `onEnd` once no more will be pulled, and from then on gives DONE. */
function untilEnd(pull: Pull, onEnd: () => void): Pull {
  let ended = false;
  return async (more, value) => {
    if (ended) return DONE;
    let item: unknown = DONE;
    try {
      if (!more) item = await stop(pull, value);
      else item = await (value === undefined ? pull(more) : pull(more, value));
      return item;
    } finally {
      if (item === DONE && !ended) {
        ended = true;
        onEnd();
      }
    }
  };
}

export function iteratorOf(pull: Pull): { next(): unknown } {
  const iterator = {
    async next() {
      const value = await pull(true);
      return value === DONE ? { done: true, value: undefined } : { done: false, value };
    },
    async return(value: unknown) {
      await pull(false);
      return { done: true, value };
    },
    [asyncIterator]: (): object => iterator,
  };
  return iterator;
}

export interface StreamMakers {
  readable(source: UnderlyingDefaultSource, pull: Pull): object;
  writable(sink: UnderlyingSink): object;
  /** Gives what a Response takes. */
  body(stream: ReadableStream): ReadableStream;
}

/** Replaced where streams cannot be constructed. */
export const streamMakers: StreamMakers = {
  readable: (source) => new ReadableStream(source, { highWaterMark: 0 }),
  writable: (sink) => new WritableStream(sink),
  body: (stream) => stream,
};

function readableOf(pull: Pull): object {
  const source = {
    __proto__: null,
    async pull(controller: unknown) {
      const item = await pull(true);
      if (item === DONE) onController(controller, "close");
      else onController(controller, "enqueue", item);
    },
    cancel: (reason: unknown) => pull(false, reason) as Promise<void>,
  };
  return streamMakers.readable(source, pull);
}

function writableOf(pull: Pull): object {
  const sink = {
    __proto__: null,
    async write(chunk: unknown) {
      if ((await pull(true, chunk)) === DONE) throw deadObject();
    },
    close: () => pull("close") as Promise<void>,
    abort: (reason: unknown) => pull(false, reason) as Promise<void>,
  };
  return streamMakers.writable(sink);
}

/** The side that gets the stream. `onEnd` runs once, when no more will be pulled. */
export function streamOf(pull: Pull, kind: unknown, onEnd: () => void): object {
  const step = untilEnd(pull, onEnd);
  const dress = kind === "ReadableStream" ? readableOf : kind === "WritableStream" ? writableOf : iteratorOf;
  const stream = dress(step);
  arrived.set(stream, step);
  return stream;
}
