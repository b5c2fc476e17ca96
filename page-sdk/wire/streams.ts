// A stream crosses as a function that pulls one item, so the consumer sets the pace.
import { attempt, noop, pristine, SafeWeakMap } from "./builtins.js";
import { asyncIterator } from "./kind.js";
import { DONE, type StreamKind } from "./messages.js";

/** `pull(true)` gives the next item or DONE. `pull(false)` ends the stream early. */
export type Pull = (more: boolean) => PromiseLike<unknown>;

const { ReadableStream } = globalThis;
const onStream = pristine("ReadableStream");
const onReader = pristine("ReadableStreamDefaultReader");
const onController = pristine("ReadableStreamDefaultController");

export const isStream = (kind: unknown): kind is StreamKind =>
  kind === "AsyncIterable" || kind === "ReadableStream";

function open(source: object, kind: StreamKind): AsyncIterator<unknown> {
  if (kind === "AsyncIterable") return (source as AsyncIterable<unknown>)[asyncIterator]();
  const reader = onStream(source, "getReader");
  return { next: () => onReader(reader, "read"), return: () => onReader(reader, "cancel") };
}

/** The producer's side. The source is not touched until the first pull. */
export function pullFrom(source: object, kind: StreamKind): Pull {
  let iterator: AsyncIterator<unknown> | undefined;
  let ended = false;
  return async (more) => {
    if (ended) return DONE;
    iterator ??= open(source, kind);
    if (more) {
      const result = await iterator.next();
      if (!result.done) return result.value;
    }
    ended = true;
    if (!more) await iterator.return?.();
    return DONE;
  };
}

/** Ends a stream whose consumer is gone. Nobody is left to hear of a failure. */
export function abandon(pull: Pull): void {
  void attempt(() => pull(false), noop, noop);
}

/** For each stream that `streamOf` made, what ends it. */
const endings = new SafeWeakMap<object, () => unknown>();

/** Ends a stream that has arrived, even if a reader holds it. */
export function endStream(stream: object): void {
  void attempt(() => endings.get(stream)?.(), noop, noop);
}

/** The consumer's side. `onEnd` runs once, when no more will be pulled. */
export function streamOf(pull: Pull, kind: unknown, onEnd: () => void): object {
  let ended = false;
  const step = async (more: boolean): Promise<IteratorResult<unknown>> => {
    let value: unknown = DONE;
    try {
      if (!ended) value = await pull(more);
    } finally {
      if (value === DONE && !ended) {
        ended = true;
        onEnd();
      }
    }
    return { done: value === DONE, value: value === DONE ? undefined : value } as IteratorResult<unknown>;
  };
  if (kind !== "ReadableStream") {
    const iterator = {
      next: () => step(true),
      return: () => step(false),
      [asyncIterator]: (): object => iterator,
    };
    endings.set(iterator, iterator.return);
    return iterator;
  }
  const source = {
    __proto__: null,
    async pull(controller: unknown) {
      const result = await step(true);
      onController(controller, result.done ? "close" : "enqueue", result.value);
    },
    cancel: () => step(false) as Promise<never>,
  };
  const stream = new ReadableStream(source, { highWaterMark: 0 });
  endings.set(stream, source.cancel);
  return stream;
}
