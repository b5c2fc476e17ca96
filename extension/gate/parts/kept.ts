// What a permit keeps of an operation's arguments, to judge them again.
import { isObject, NONE } from "../../../page-sdk/wire/builtins.js";
import type { Lease, Trail } from "../trail.js";
import type { Arguments, HostState, Target } from "./operation.js";
import { isChangeable, masked, sizeOf, UNKNOWN } from "./page-data.js";

/** A wrapper among an operation's arguments. */
export interface Passed {
  readonly lease: Lease;
  readonly trails: readonly Trail[];
  readonly isFunction: boolean;
}

export interface Kept {
  /** As a schema sees them. Undefined for an action that takes none. */
  readonly values: readonly unknown[] | undefined;
  readonly bytes: number;
  /** Undefined if too much lay behind them, and then the permit ends with its terms. */
  readonly wrappers: readonly Passed[] | undefined;
}

export const NOTHING_KEPT: Kept = { values: undefined, bytes: 0, wrappers: NONE };
export const EMPTY_LIST_KEPT: Kept = { values: NONE, bytes: 0, wrappers: NONE };

/** Of one operation's arguments, at most. */
const KEPT_BYTES = 4096;
const KEPT_ARGUMENTS = 64;
const ARGUMENT_BYTES = 32;

/** A loop such as `x = next(x)` would otherwise keep every turn. */
const DEEPEST = 1024;

const isSmall = (value: unknown): boolean =>
  typeof value === "string" ? value.length <= 32 : typeof value !== "bigint" && !isObject(value);

const isDeep = ({ trails }: Target): boolean => trails.some(({ depth }) => depth >= DEEPEST);

export function passedOf(host: HostState, { value, trails }: Target): Passed {
  return { lease: host.leaseOf(value as object), trails, isFunction: typeof value === "function" };
}

function keptWrappers(host: HostState, wrappers: readonly Target[]): Kept["wrappers"] {
  if (wrappers.length === 0) return NONE;
  return wrappers.some(isDeep) ? undefined : [...new Set(wrappers)].map((one) => passedOf(host, one));
}

/** The arguments as they are now, before privileged code can change them, without the large ones. */
export function keptOf(host: HostState, args: Pick<Arguments, "values" | "wrappers">): Kept {
  if (args.values.length === 0 && args.wrappers.length === 0) return EMPTY_LIST_KEPT;
  const wrappers = keptWrappers(host, args.wrappers);
  const given =
    args.values.length > KEPT_ARGUMENTS ? Array<unknown>(KEPT_ARGUMENTS).fill(UNKNOWN) : args.values;
  if (given.every(isSmall)) return { values: given, bytes: ARGUMENT_BYTES * given.length, wrappers };
  let bytes = 0;
  const values = given.map((value) => {
    const size = isSmall(value) ? 0 : sizeOf(value, KEPT_BYTES);
    if (bytes + size > KEPT_BYTES || (typeof value === "object" && isChangeable(value!))) return UNKNOWN;
    bytes += size;
    return masked(value);
  });
  return { values, bytes: bytes + ARGUMENT_BYTES * given.length, wrappers };
}

/** Stands for any arguments that the same schemas accept. */
export const withoutValues = (kept: Kept): Kept => ({
  ...kept,
  values: kept.values?.map(() => UNKNOWN),
  bytes: 0,
});

/** No wrappers, and values only if they are small. */
export const inBrief = (kept: Kept): Kept => ({
  ...(kept.bytes > 256 ? withoutValues(kept) : kept),
  wrappers: NONE,
});
