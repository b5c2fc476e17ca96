// How much room stored values take.

const encoder = new TextEncoder();

export const textSize = (text: string): number => encoder.encode(text).length;

/** What a browser adds to a value's JSON. */
export interface Overhead {
  readonly perValue: number;
  /** Whether each `<` and line separator is written as a six-byte escape. */
  readonly escapes: boolean;
}

const NONE: Overhead = { perValue: 0, escapes: false };

/** For JSON data, the length of its text. Firefox also stores bytes, maps and the like, which count in full. */
function sizeOf(value: unknown, overhead: Overhead, ancestors: Set<unknown>): number {
  const own = overhead.perValue;
  if (typeof value === "string") {
    const escaped = overhead.escapes ? value.length - value.replace(/[<\u2028\u2029]/g, "").length : 0;
    return own + textSize(JSON.stringify(value)) + 5 * escaped;
  }
  if (typeof value !== "object" || !value)
    return own + (typeof value === "function" ? 4 : String(value).length);
  if (value instanceof Blob) return own + value.size + textSize((value as File).name ?? "");
  if (value instanceof ArrayBuffer) return own + value.byteLength;
  if (ArrayBuffer.isView(value)) return own + value.buffer.byteLength;
  if (ancestors.has(value)) return own;
  ancestors.add(value);
  const parts = partsOf(value);
  // Brackets, and a comma or colon between parts.
  let size = own + 2 + Math.max(0, parts.length - 1);
  for (const part of parts) size += sizeOf(part, overhead, ancestors);
  ancestors.delete(value);
  return size;
}

function partsOf(value: object): unknown[] {
  if (Array.isArray(value) || value instanceof Map || value instanceof Set) return Array.from<unknown>(value);
  // These keep their contents in no field that is listed.
  if (value instanceof Error) return [value.message, value.cause, ...Object.entries(value).flat()];
  if (value instanceof RegExp) return [value.source];
  if (typeof ImageData === "function" && value instanceof ImageData) return [value.data];
  return Object.entries(value).flat();
}

/** The bytes of each key and value. */
export const itemsSize = (items: Record<string, unknown>, overhead = NONE): number =>
  Object.entries(items).reduce(
    (sum, [key, value]) => sum + overhead.perValue + textSize(key) + sizeOf(value, overhead, new Set()),
    0,
  );
