import type { RemoteChrome } from "./chrome-types.js";
import type { LocalRoots } from "./local/types.js";
import type { Mapped } from "./wire/cow-types.js";
import type { Signatures } from "./signatures.js";
import type { BridgeError } from "./wire/errors.js";
import type { Right } from "./wire/messages.js";

export type Primitive = string | number | bigint | boolean | null | undefined | void;
export type Opaque = Date | RegExp | Error | ArrayBuffer | ArrayBufferView | Blob | URL;
export type AnyFunction = (...args: never[]) => unknown;
export type AnyClass = abstract new (...args: never[]) => unknown;

type MapOf<T> = T extends Mapped<infer Map> ? Map : T extends { __exposedProps__: infer Map } ? Map : never;
export type HasMap<T> = [MapOf<T>] extends [never] ? false : true;
type Listed<T, Entry> = {
  [Key in keyof MapOf<T>]-?: [MapOf<T>[Key] & Entry] extends [never] ? never : Key;
}[keyof MapOf<T>];

// A type with no map is taken as a description of what the extension exposes.
export type Readable<T> =
  HasMap<T> extends true ? Listed<T, "r" | "rw" | "wr"> & keyof T : keyof T & (string | number);
export type Writable<T> =
  HasMap<T> extends true ? Listed<T, "w" | "rw" | "wr"> & keyof T : keyof T & (string | number);

declare const source: unique symbol;

/** Remembers the extension's own type, for arguments and the helpers. */
export interface From<T> {
  readonly [source]: T;
}

declare const pending: unique symbol;

/** An unawaited path or result. Unlike any other promise, it can be an argument. */
interface Pipelined<T> {
  readonly [pending]: T;
}

// All are read-only, since a mapped type cannot take one type and give another. `set` checks assignments.
type Members<T> = { readonly [Key in keyof Pick<T, Readable<T>>]-?: Path<T[Key]> };

type Method<Signature> = Signature extends [infer Args extends unknown[], infer Value]
  ? (...args: Arguments<Args>) => Pending<Awaited<Value>>
  : unknown;

type Methods<List> = List extends [infer First, ...infer Rest] ? Method<First> & Methods<Rest> : unknown;

type Callable<T> = (T extends AnyFunction ? Methods<Signatures<T>> : unknown) &
  (T extends abstract new (...args: infer Args) => infer Value
    ? new (...args: Arguments<Args>) => Pending<Value>
    : unknown);

type Surface<T> = From<T> &
  (T extends AnyFunction | AnyClass
    ? Callable<T> & (HasMap<T> extends true ? Members<T> : unknown)
    : Members<T>);

/** A handle: the page's view of the privileged object or function `T`. */
export type Remote<T> = Surface<T> & Disposable;

/** What arrives in the page: `Held` is how plain objects do. */
type Arrival<T, Held extends "copy" | "handle"> = unknown extends T
  ? T
  : T extends Primitive
    ? T
    : HasMap<T> extends true
      ? Remote<T>
      : T extends Opaque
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
                      : Remote<T>;

type Copy<T> = { [Key in keyof T]: Arrival<T[Key], "copy"> };

/** What an unawaited value offers besides `then`. */
type Onward<T, Held extends "copy" | "handle"> = [T] extends [never]
  ? unknown
  : HasMap<T> extends true
    ? Surface<T>
    : [T] extends [AsyncIterable<infer Item>]
      ? AsyncIterable<Arrival<Item, "copy">>
      : [T] extends [Primitive | Opaque | ReadonlyMap<unknown, unknown> | ReadonlySet<unknown>]
        ? unknown
        : [T] extends [readonly (infer Item)[]]
          ? { readonly length: Promise<number>; readonly [index: number]: Unawaited<Item, Held> }
          : [T] extends [AnyFunction | AnyClass]
            ? Surface<T>
            : Held extends "copy"
              ? { readonly [Key in keyof T & (string | number)]: Pending<T[Key]> }
              : Surface<T>;

type Unawaited<T, Held extends "copy" | "handle"> = Promise<Arrival<T, Held>> &
  Pipelined<T> &
  IfAny<T, T, Onward<NonNullable<T>, Held>>;

/** `any` stays unchecked, as it does everywhere else. */
type IfAny<T, Then, Else> = 0 extends 1 & T ? Then : Else;

/** A property, not yet read. */
type Path<T> = Unawaited<Awaited<T>, "handle">;

/** A call's result, not yet arrived. */
type Pending<T> = Unawaited<T, "copy">;

type Arguments<Args> = { [Key in keyof Args]: Argument<Args[Key]> };

type Argument<T> = unknown extends T ? T : Sent<T> | Pipelined<T>;

/** What the page passes where the extension takes `T`. */
type Sent<T> = T extends Primitive | Opaque | AbortSignal | AsyncIterable<unknown> | ReadableStream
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

type Roots<Api> = { readonly [Name in Exclude<keyof Api, "chrome">]: Path<Api[Name]> } & {
  readonly chrome: RemoteChrome;
};

export interface Bridge<Api = object, LocalApi = object> {
  /** The background's roots. Every operation on them is asynchronous. */
  readonly remote: Roots<Api> & IfAny<Api, Api, unknown>;
  /** Asks the user for rights. Resolves to whether all of them were given, or were held already. */
  request(rights: readonly Right[]): Promise<boolean>;
  /** The content script's roots. Every operation on them is synchronous. */
  readonly local: LocalRoots<LocalApi>;
  /** The background is back and so are the listeners, but events may have been missed. Returns the undo. */
  on(type: "reconnect", listener: () => void): () => void;
  /** The background is gone. Unless the code is `CONTEXT_INVALIDATED`, the next call brings it back. */
  on(type: "disconnect", listener: (error: BridgeError) => void): () => void;
  /** A failure that no promise could carry: a denied assignment, or a listener that threw or was stopped. */
  on(type: "error", listener: (error: unknown) => void): () => void;
  /** Ends the connection. Its handles become dead. */
  close(): void;
}

export interface Client<Api = object, LocalApi = object> extends Bridge<Api, LocalApi> {
  /** Connects, if need be. Rejects with `NOT_INSTALLED`, and may be called again. */
  ready(): Promise<void>;
}
