// The marks that carry an exposure map from the extension's types to the page's. They exist only in types.
/// <reference lib="esnext.disposable" preserve="true" />

export type Access = "r" | "w" | "rw" | "wr" | "copy";

export type ExposureMap<Target> = { readonly [Key in keyof Target]?: Access };

/**
 * Refuses a map's misspelt keys. While TypeScript is still inferring a target whose methods use `this`,
 * it sees no keys at all, and refusing then would fail the whole call.
 */
export type OnlyKeysOf<Target, Map> = [keyof Target] extends [never]
  ? unknown
  : { readonly [Key in Exclude<keyof Map, keyof Target>]: { noSuchProperty: Key } };

declare const exposed: unique symbol;

export interface Mapped<Map> {
  readonly [exposed]: Map;
}

/** An object with a registered exposure map. */
export type Cow<Target, Map> = Target & Mapped<Map>;
