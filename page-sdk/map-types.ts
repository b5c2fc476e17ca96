// What an exposure map says of a type, on either route.
import type { Mapped } from "./wire/cow-types.js";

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
  HasMap<T> extends true ? Listed<T, "r" | "rw" | "wr" | "copy"> & keyof T : keyof T & (string | number);
export type Writable<T> =
  HasMap<T> extends true ? Listed<T, "w" | "rw" | "wr"> & keyof T : keyof T & (string | number);

/**
 * How a plain object arrives. In a property of an object with a map, it is a handle that shows nothing.
 * Where there are no maps, the type describes what is exposed.
 */
export type Holding = "copy" | "hidden" | "described";

export type HoldingOf<T, Key> =
  HasMap<T> extends true ? (Key extends Listed<T, "copy"> ? "copy" : "hidden") : "described";

/** False for what may be an instance of a class, whose map is on its prototype and so not in its type. */
export type IsData<T> =
  T extends Record<string, unknown>
    ? true
    : [Extract<T[keyof T], AnyFunction>] extends [never]
      ? true
      : false;

/** A handle that shows nothing. To read the object, map its property as "copy", or give it a map with `cow`. */
export interface NeedsCopyOrMap<T> extends From<T> {}

declare const source: unique symbol;

/** Remembers the extension's own type, for arguments and the helpers. */
export interface From<T> {
  readonly [source]: T;
}
