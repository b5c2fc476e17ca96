/// <reference types="chrome" preserve="true" />
import type { Signatures } from "./signatures.js";

type Promised<List> = List extends [[infer Args extends unknown[], infer Value], ...infer Rest]
  ? ((...args: Args) => Promise<Awaited<Value>>) & Promised<Rest>
  : unknown;

type Member<T> = T extends (...args: never[]) => unknown
  ? // A method that already gives a promise is kept whole, with its type parameters.
    [Extract<Signatures<T>[number], [unknown, Promise<unknown>]>] extends [never]
    ? Promised<Signatures<T>>
    : T
  : T extends { addListener: unknown }
    ? Namespace<Pick<T, keyof T & ("addListener" | "removeListener" | "hasListener")>>
    : T extends object
      ? Namespace<T>
      : Promise<T>;

type Namespace<T> = { readonly [Key in keyof T as Exclude<Key, "lastError">]: Member<T[Key]> };

/** `chrome.*` as a page sees it: every method and constant gives a promise. */
export type RemoteChrome = Namespace<typeof chrome>;
