/// <reference types="chrome" preserve="true" />

type Promised<Method> = Method extends (...args: infer Args) => infer Value
  ? (...args: Args) => Promise<Awaited<Value>>
  : never;

/** The results of a method's overloads. Inference needs them spelt out, and eight covers `chrome.*`. */
type Results<Method> = Method extends {
  (...args: never): infer A;
  (...args: never): infer B;
  (...args: never): infer C;
  (...args: never): infer D;
  (...args: never): infer E;
  (...args: never): infer F;
  (...args: never): infer G;
  (...args: never): infer H;
}
  ? A | B | C | D | E | F | G | H
  : never;

type Member<T> = T extends (...args: never[]) => unknown
  ? // A method that already gives a promise keeps all its overloads.
    [Extract<Results<T>, Promise<unknown>>] extends [never]
    ? Promised<T>
    : T
  : T extends object
    ? Namespace<T>
    : Promise<T>;

type Namespace<T> = { readonly [Key in keyof T]: Member<T[Key]> };

/** `chrome.*` as a page sees it: every method and constant gives a promise. */
export type RemoteChrome = Namespace<typeof chrome>;
