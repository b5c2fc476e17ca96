import { overLimit } from "../../page-sdk/wire/errors.js";
import type { Limits } from "../../page-sdk/wire/limits.js";
import { wasSentBack } from "./sent-back.js";

/** What one value counts for, in bytes. */
const SLOT = 32;

function ownSize(value: object): number {
  if (ArrayBuffer.isView(value) || value instanceof ArrayBuffer) return value.byteLength;
  if (value instanceof Blob) return value.size;
  if (value instanceof Error) return value.message.length + value.name.length;
  if (value instanceof RegExp) return value.source.length;
  return value instanceof URL ? value.href.length : 0;
}

function partsOf(value: object): Iterable<unknown> {
  if (value instanceof Map) return [...value.keys(), ...value.values()];
  if (value instanceof Set) return value;
  if (ArrayBuffer.isView(value)) return [];
  const keys =
    value instanceof Error ? Object.getOwnPropertyNames(value).filter((key) => key !== "stack") : undefined;
  if (keys) return keys.flatMap((key) => [key, value[key as never]]);
  return Array.isArray(value) ? Object.values(value) : Object.entries(value).flat();
}

/**
 * Walks a decoded value as JSON.stringify or a schema would, and fails if shared references and holes make
 * it much larger, or deeper, than its message. `pay` hears of the repeated visits either way.
 */
export function weigh(root: unknown, limits: Limits, pay: (visits: number) => void): void {
  const seen = new Set<object>();
  const open = new Set<object>();
  let extra = 0;
  let visits = 0;

  const add = (bytes: number): void => {
    if ((extra += bytes) > limits.expansion) throw overLimit("expansion", limits.expansion);
  };

  function visit(value: unknown, repeated: boolean): void {
    if (repeated) {
      visits++;
      add(
        SLOT +
          (typeof value === "string"
            ? value.length
            : typeof value === "bigint"
              ? value.toString(16).length
              : 0),
      );
    }
    if (typeof value !== "object" || value === null || open.has(value) || wasSentBack(value)) return;
    if (open.size > limits.depth) throw overLimit("depth", limits.depth);
    const again = repeated || seen.has(value);
    if (again) add(ownSize(value));
    if (Array.isArray(value)) add(SLOT * Math.max(0, value.length - Object.keys(value).length));
    seen.add(value);
    open.add(value);
    for (const part of partsOf(value)) visit(part, again);
    open.delete(value);
  }

  try {
    visit(root, false);
  } finally {
    pay(visits);
  }
}
