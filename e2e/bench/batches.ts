// The least that a bridge which batches can do: a promise for each call, and no proxy or policy.
import { DEFAULT_LIMITS } from "../../page-sdk/wire/limits.js";
import type { Wire } from "./extension/adapters.js";
import type { Adder } from "./timing.js";

export function serveBatches(wire: Wire): void {
  wire.listen((text) => {
    const calls = JSON.parse(text as string) as [number, number, number][];
    wire.send(JSON.stringify(calls.map(([id, a, b]) => [id, a + b])));
  });
}

export function callInBatches(wire: Wire): Adder {
  const waiting = new Map<number, (sum: number) => void>();
  const queue: number[][] = [];
  let lastId = 0;
  wire.listen((text) => {
    for (const [id, sum] of JSON.parse(text as string) as [number, number][]) {
      waiting.get(id)!(sum);
      waiting.delete(id);
    }
  });
  const flush = (): void => {
    const { batchLength } = DEFAULT_LIMITS;
    for (let at = 0; at < queue.length; at += batchLength)
      wire.send(JSON.stringify(queue.slice(at, at + batchLength)));
    queue.length = 0;
  };
  return {
    add: (a, b) =>
      new Promise((resolve) => {
        waiting.set(++lastId, resolve);
        if (queue.push([lastId, a, b]) === 1) queueMicrotask(flush);
      }),
  };
}
