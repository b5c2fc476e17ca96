import type { Signatures } from "../signatures.js";
import type {
  AnyClass,
  AnyFunction,
  From,
  HasMap,
  Holding,
  HoldingOf,
  IsData,
  NeedsCopyOrMap,
  Opaque,
  Primitive,
  Readable,
  Writable,
} from "../map-types.js";

type Members<T> = {
  [Key in keyof Pick<T, Readable<T> & Writable<T>>]: Arrival<T[Key], HoldingOf<T, Key>>;
} & {
  readonly [Key in keyof Pick<T, Exclude<Readable<T>, Writable<T>>>]: Arrival<T[Key], HoldingOf<T, Key>>;
};

/** What the page passes where the content script takes `T`. */
type Sent<T> = T extends Primitive | Node
  ? T
  : HasMap<T> extends true
    ? From<T>
    : T extends (...args: infer Args) => infer Value
      ? (...args: { [Key in keyof Args]: Arrival<Args[Key], "copy"> }) => Value
      : T;

type Arguments<Args> = { [Key in keyof Args]: unknown extends Args[Key] ? unknown : Sent<Args[Key]> };

type Methods<List> = List extends [[infer Args extends unknown[], infer Value], ...infer Rest]
  ? ((...args: Arguments<Args>) => Arrival<Value, "copy">) & Methods<Rest>
  : unknown;

type Callable<T> = (T extends AnyFunction ? Methods<Signatures<T>> : unknown) &
  (T extends abstract new (...args: infer Args) => infer Value
    ? new (...args: Arguments<Args>) => Arrival<Value, "copy">
    : unknown);

/** A synchronous wrapper: the page's view of the content script's object or function `T`. */
export type Local<T> = From<T> &
  (T extends AnyFunction | AnyClass
    ? Callable<T> & (HasMap<T> extends true ? Members<T> : unknown)
    : Members<T>);

/** What arrives in the page: `Held` is how plain objects do. */
type Arrival<T, Held extends Holding> = unknown extends T
  ? T
  : T extends Primitive | symbol
    ? T
    : HasMap<T> extends true
      ? Local<T>
      : T extends Opaque | Node
        ? T
        : T extends AnyFunction | AnyClass
          ? Local<T>
          : T extends Promise<infer Value>
            ? Promise<Arrival<Value, "copy">>
            : T extends AsyncIterable<infer Item>
              ? AsyncIterableIterator<Arrival<Item, "copy">>
              : T extends Iterator<infer Item>
                ? IterableIterator<Arrival<Item, "copy">>
                : T extends ReadonlyMap<infer Key, infer Item>
                  ? Map<Arrival<Key, Held>, Arrival<Item, Held>>
                  : T extends ReadonlySet<infer Item>
                    ? Set<Arrival<Item, Held>>
                    : T extends readonly (infer Item)[]
                      ? Item[] extends T
                        ? Arrival<Item, Held>[]
                        : { [Key in keyof T]: Arrival<T[Key], Held> }
                      : Held extends "copy"
                        ? Copy<T>
                        : [Held, IsData<T>] extends ["hidden", true]
                          ? NeedsCopyOrMap<T>
                          : Local<T>;

type Copy<T> = { [Key in keyof T]: Arrival<T[Key], "copy"> };

export type LocalRoots<Api> = { readonly [Name in keyof Api]: Arrival<Api[Name], "described"> };
