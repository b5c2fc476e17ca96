import type { RemoteChrome } from "./chrome-types.js";
import type { LocalRoots } from "./local/types.js";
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
} from "./map-types.js";
import type { Signatures } from "./signatures.js";
import type { BridgeError } from "./wire/errors.js";
import type { Right } from "./wire/messages.js";

/** Copied on the asynchronous route only. */
type WebValue = Headers | Request | Response | URLSearchParams | FormData | ImageData | WritableStream;

/** What a call gives: a bridge's result can be called in turn, and a client's native promise cannot. */
type Results = "callable" | "native";

declare const pending: unique symbol;

/** An unawaited path or result. Unlike any other promise, it can be an argument. */
interface Pipelined<T> {
  readonly [pending]: T;
}

// All are read-only, since a mapped type cannot take one type and give another. `set` checks assignments.
type Members<T, R extends Results> = {
  readonly [Key in keyof Pick<T, Readable<T>>]-?: Path<T[Key], HoldingOf<T, Key>, R>;
};

type Method<Signature, R extends Results> = Signature extends [infer Args extends unknown[], infer Value]
  ? (...args: Arguments<Args>) => Pending<Awaited<Value>, R>
  : unknown;

type Methods<List, R extends Results> = List extends [infer First, ...infer Rest]
  ? Method<First, R> & Methods<Rest, R>
  : unknown;

type Callable<T, R extends Results> = (T extends AnyFunction ? Methods<Signatures<T>, R> : unknown) &
  (T extends abstract new (...args: infer Args) => infer Value
    ? new (...args: Arguments<Args>) => Pending<Value, R>
    : unknown);

type Surface<T, R extends Results> = From<T> &
  (T extends AnyFunction | AnyClass
    ? Callable<T, R> & (HasMap<T> extends true ? Members<T, R> : unknown)
    : Members<T, R>);

/** A handle: the page's view of the privileged object or function `T`. */
export type Remote<T> = Surface<T, "callable"> & Disposable;

/** What arrives in the page: `Held` is how plain objects do. */
type Arrival<T, Held extends Holding> = unknown extends T
  ? T
  : T extends Primitive
    ? T
    : HasMap<T> extends true
      ? Remote<T>
      : T extends Opaque | WebValue
        ? T
        : T extends AnyFunction | AnyClass
          ? Remote<T>
          : T extends ReadableStream<infer Item>
            ? ReadableStream<Arrival<Item, "copy">>
            : T extends AsyncIterable<infer Item>
              ? AsyncIterableIterator<Arrival<Item, "copy">>
              : T extends ReadonlyMap<infer Key, infer Item>
                ? Map<Arrival<Key, Held>, Arrival<Item, Held>>
                : T extends ReadonlySet<infer Item>
                  ? Set<Arrival<Item, Held>>
                  : T extends readonly (infer Item)[]
                    ? Item[] extends T
                      ? Arrival<Item, Held>[] // Unlike a mapped type, this is lazy, which recursive types need.
                      : { [Key in keyof T]: Arrival<T[Key], Held> }
                    : Held extends "copy"
                      ? Copy<T>
                      : [Held, IsData<T>] extends ["hidden", true]
                        ? NeedsCopyOrMap<T> & Disposable
                        : Remote<T>;

type Copy<T> = { [Key in keyof T]: Arrival<T[Key], "copy"> };

/** What an unawaited value offers besides `then`. */
type Onward<T, Held extends Holding, R extends Results> = [T] extends [never]
  ? unknown
  : HasMap<T> extends true
    ? Surface<T, R>
    : [T] extends [AsyncIterable<infer Item>]
      ? AsyncIterable<Arrival<Item, "copy">>
      : [T] extends [Primitive | Opaque | WebValue | ReadonlyMap<unknown, unknown> | ReadonlySet<unknown>]
        ? unknown
        : [T] extends [readonly (infer Item)[]]
          ? { readonly length: Promise<number>; readonly [index: number]: Unawaited<Item, Held, R> }
          : [T] extends [AnyFunction | AnyClass]
            ? Surface<T, R>
            : Held extends "copy"
              ? { readonly [Key in keyof T & (string | number)]: Unawaited<T[Key], "copy", R> }
              : [Held, IsData<T>] extends ["hidden", true]
                ? NeedsCopyOrMap<T>
                : Surface<T, R>;

type Outcome<T, Held extends Holding> = Promise<Arrival<T, Held>> & Pipelined<T>;

type Unawaited<T, Held extends Holding, R extends Results> = Outcome<T, Held> &
  IfAny<T, T, Onward<NonNullable<T>, Held, R>>;

/** `any` stays unchecked, as it does everywhere else. */
type IfAny<T, Then, Else> = 0 extends 1 & T ? Then : Else;

/** A property, not yet read. */
type Path<T, Held extends Holding, R extends Results> = Unawaited<Awaited<T>, Held, R>;

/** A call's result, not yet arrived. */
type Pending<T, R extends Results> = Disposable &
  (R extends "native"
    ? Outcome<T, "copy"> & IfAny<T, T, OnPromise<Onward<NonNullable<T>, "copy", R>, NonNullable<T>>>
    : Unawaited<T, "copy", R>);

/** A native promise has no call signature, and no `schedule`. `Omit` drops both. */
type OnPromise<Members, T> = [T] extends [AnyFunction | AnyClass | { schedule: unknown }]
  ? Omit<Members, "schedule">
  : Members;

type Arguments<Args> = { [Key in keyof Args]: Argument<Args[Key]> };

type Argument<T> = unknown extends T ? T : Sent<T> | Pipelined<T>;

/** What the page passes where the extension takes `T`. */
type Sent<T> = T extends Primitive | Opaque | WebValue | AbortSignal | AsyncIterable<unknown> | ReadableStream
  ? T
  : HasMap<T> extends true
    ? From<T>
    : T extends (...args: infer Args) => infer Value
      ? (
          ...args: { [Key in keyof Args]: Arrival<Args[Key], "copy"> }
        ) => void extends Awaited<Value> ? unknown : Sent<Awaited<Value>> | PromiseLike<Sent<Awaited<Value>>>
      : T extends ReadonlyMap<unknown, unknown> | ReadonlySet<unknown>
        ? T
        : T extends readonly (infer Item)[]
          ? Item[] extends T
            ? readonly Argument<Item>[]
            : Arguments<T>
          : Arguments<T> | From<T>;

export type WritableKey<Target> = Target extends From<infer T> ? Writable<T> : string;

export type WritableValue<Target, Key> = Target extends From<infer T> ? Argument<T[Key & keyof T]> : unknown;

type Roots<Api, R extends Results> = {
  readonly [Name in Exclude<keyof Api, "chrome">]: Path<Api[Name], "described", R>;
} & {
  readonly chrome: RemoteChrome;
};

export interface Bridge<Api = object, LocalApi = object> {
  /** The background's roots. Every operation on them is asynchronous. */
  readonly remote: Roots<Api, "callable"> & IfAny<Api, Api, unknown>;
  /** Asks the user for rights. Resolves to whether all of them were given, or were held already. */
  request(rights: readonly Right[]): Promise<boolean>;
  /** The content script's roots. Every operation on them is synchronous. */
  readonly local: LocalRoots<LocalApi>;
  /** The background is back and so are the listeners, but events may have been missed. Returns the undo. */
  on(type: "reconnect", listener: () => void): () => void;
  /** The background is gone. The next call brings it back, but for a bridge's `CONTEXT_INVALIDATED`. */
  on(type: "disconnect", listener: (error: BridgeError) => void): () => void;
  /** A failure that no promise could carry: a denied assignment, or a listener that threw or was stopped. */
  on(type: "error", listener: (error: unknown) => void): () => void;
  /** Ends the connection. Its handles become dead. */
  close(): void;
}

export interface Client<Api = object, LocalApi = object> extends Omit<Bridge<Api, LocalApi>, "remote"> {
  /** The background's roots. A call on them gives a native promise. */
  readonly remote: Roots<Api, "native"> & IfAny<Api, Api, unknown>;
  /** Connects, if need be. Rejects with `NOT_INSTALLED`, and may be called again. */
  ready(): Promise<void>;
}
