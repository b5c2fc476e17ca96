import { ERRORS, TYPED_ARRAYS } from "../../../../page-sdk/agent/classes.js";
import { isObject } from "../../../../page-sdk/wire/builtins.js";
import { overLimit } from "../../../../page-sdk/wire/errors.js";
import { kindOf } from "../../../../page-sdk/wire/kind.js";
import type { Limits } from "../../../../page-sdk/wire/limits.js";
import { markFromPage } from "../../../policy/exposure.js";
import { isWithheld, wrappedValues } from "../../local/page-value.js";
import { classify } from "../classify.js";

/** What stands in a copy for a value that is not data. */
export type Leaf = (value: object, kind: string) => unknown;

export interface NamedField {
  readonly array: object;
  readonly key: string;
  readonly value: unknown;
}

function copyLeaf(value: object, kind: string): object | undefined {
  if (kind === "Date") return new Date(Number((value as Date).getTime()));
  if (kind === "RegExp") return new RegExp(String((value as RegExp).source), String((value as RegExp).flags));
  if (kind === "Error" || ERRORS.includes(kind)) {
    const ErrorClass = kind === "AggregateError" ? Error : (globalThis[kind as never] as ErrorConstructor);
    return new ErrorClass(String((value as Error).message));
  }
  if (!TYPED_ARRAYS.includes(kind)) return undefined;
  return (globalThis[kind as never] as Uint8ArrayConstructor).from(value as Uint8Array);
}

/**
 * Copies data as its wrappers show it, reading each property once. The copy is this world's own.
 * `named` collects the properties of arrays that are no index.
 */
export function snapshot(
  root: unknown,
  { depth }: Limits,
  leaf: Leaf = (value) => value,
  named?: NamedField[],
): unknown {
  const copies = new Map<object, unknown>();

  function visit(value: unknown, level: number): unknown {
    if (!isObject(value)) return value;
    if (copies.has(value)) return copies.get(value);
    if (level >= depth) throw overLimit("depth", depth);
    const page = wrappedValues.get(value)?.page;
    if (!page && isWithheld(value)) return value;
    const kind = page ? classify(page) : kindOf(value);
    const keep = <Copy>(copy: Copy): Copy => (copies.set(value, copy), copy);
    const below = (part: unknown): unknown => visit(part, level + 1);

    if (kind === "Map" || kind === "Set") {
      const copy = keep(kind === "Map" ? new Map() : new Set());
      (value as Map<unknown, unknown>).forEach((item, key) =>
        copy instanceof Map ? copy.set(below(key), below(item)) : copy.add(below(item)),
      );
      return copy;
    }
    if (!["Object", "Plain", "Instance", "Array", "Arguments"].includes(kind)) {
      return keep((page && copyLeaf(value, kind)) ?? leaf(value, kind));
    }
    const copy = keep(kind === "Array" ? Object.assign([], { length: (value as unknown[]).length }) : {});
    for (const key of Object.keys(value)) {
      const field = below(value[key as never]);
      if (kind === "Array" && !/^\d+$/.test(key)) named?.push({ array: copy, key, value: field });
      Reflect.defineProperty(copy, key, {
        value: field,
        writable: true,
        enumerable: true,
        configurable: true,
      });
    }
    markFromPage(copy);
    return copy;
  }

  return visit(root, 0);
}
