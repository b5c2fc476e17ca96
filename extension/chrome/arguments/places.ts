// Finds the values at the places that a row names.
import { wasSentBack } from "../../gate/parts/sent-back.js";
import type { Places } from "../table/row.js";

type Holder = Record<string, unknown>;

export interface Found<Kind = unknown> {
  readonly kind: Kind;
  readonly place: string;
  /** The place, with the key that each `*` matched. */
  readonly path: readonly string[];
  readonly holder: Holder;
  readonly value: unknown;
}

/** A privileged object is not the page's data: reading it could run a getter, and writing would change it. */
const isData = (value: unknown): value is Holder =>
  typeof value === "object" && value !== null && !wasSentBack(value) && !ArrayBuffer.isView(value);

function* below<Kind>(
  { kind, place, path, value: holder }: Found<Kind>,
  key: string,
): Generator<Found<Kind>> {
  if (!isData(holder)) return;
  for (const one of key === "*" ? Object.keys(holder) : [key]) {
    if (holder[one] != null) yield { kind, place, path: [...path, one], holder, value: holder[one] };
  }
}

/** Whether a place holds several values of its kind: a list, or an icon for each size. */
const holdsSeveral = ({ kind, value }: Found): boolean =>
  isData(value) && (Array.isArray(value) || (kind === "icon" && !(value instanceof URL)));

export function valuesAt<Kind>(args: readonly unknown[], places: Places<Kind> | undefined): Found<Kind>[] {
  return Object.entries(places ?? {}).flatMap(([place, kind]) => {
    let found: Found<Kind>[] = [{ kind, place, path: [], holder: {}, value: args }];
    for (const key of place.split(".")) found = found.flatMap((one) => [...below(one, key)]);
    return found.flatMap((one) => (holdsSeveral(one) ? [...below(one, "*")] : [one]));
  });
}

/** A copy of `data` with another value at `path`. */
export function withValue<Data>(data: Data, [key, ...rest]: readonly string[], value: unknown): Data {
  if (key === undefined) return value as Data;
  const field = { [key]: withValue((data as Holder | undefined)?.[key], rest, value) };
  return (Array.isArray(data) ? Object.assign(data.slice(), field) : { ...data, ...field }) as Data;
}
