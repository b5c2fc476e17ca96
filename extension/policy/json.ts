import { fail, isRecord, show, type Place } from "./problem.js";

const MAX_DEPTH = 64;
/** Values and characters that shared references may repeat. Unbounded, a small graph is a vast tree. */
const MAX_REPEATED = 100_000;

/** Stands for what is not JSON. The validator throws on meeting a symbol, so even `not` cannot pass it. */
const NOT_JSON = Symbol("not JSON");

const isJsonPrimitive = (value: unknown): boolean =>
  value === null || typeof value === "string" || typeof value === "boolean" || Number.isFinite(value);

/** A frozen copy of JSON data in a policy. */
export function copyJson(value: unknown, place: Place): unknown {
  if (isJsonPrimitive(value)) return value;
  if (place.length > MAX_DEPTH) fail(place.slice(0, 4), `nested over ${MAX_DEPTH} levels deep; flatten it`);
  if (Array.isArray(value)) {
    return Object.freeze(Array.from(value, (item: unknown, index) => copyJson(item, [...place, index])));
  }
  if (!isRecord(value)) fail(place, `expected JSON data, but found ${show(value)}; use plain values`);
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return Object.freeze(
    Object.fromEntries(entries.map(([key, item]) => [key, copyJson(item, [...place, key])])),
  );
}

/** An argument as a schema sees it: a tree with no prototypes. Throws when too much is repeated. */
export function jsonView(argument: unknown): unknown {
  const seen = new Set<object>();
  const open = new Set<object>();
  let budget = MAX_REPEATED;

  const spend = (cost: number): void => {
    if ((budget -= cost) < 0) throw new RangeError("Shared references repeat too much");
  };

  function view(value: unknown, repeated: boolean): unknown {
    if (repeated) spend(typeof value === "string" ? value.length + 1 : 1);
    if (isJsonPrimitive(value)) return value;
    if (!Array.isArray(value) && !isRecord(value)) return NOT_JSON;
    if (open.has(value) || open.size >= MAX_DEPTH) return NOT_JSON;

    const again = repeated || seen.has(value);
    const keys = Object.keys(value);
    if (again) for (const key of keys) spend(key.length + 1);
    seen.add(value);
    // Holes and named properties would pass unseen by `items`.
    if (Array.isArray(value) && !isDense(value, keys)) return NOT_JSON;

    open.add(value);
    const copy = Array.isArray(value) ? [] : Object.create(null);
    for (const key of keys) {
      const item = (value as Record<string, unknown>)[key];
      if (item !== undefined || Array.isArray(value)) copy[key] = view(item, again);
    }
    open.delete(value);
    return copy;
  }
  return view(argument, false);
}

const isDense = ({ length }: readonly unknown[], keys: readonly string[]): boolean =>
  keys.length === length && (length === 0 || keys[length - 1] === String(length - 1));
