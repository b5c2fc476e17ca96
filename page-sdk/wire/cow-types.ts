// The marks that carry an exposure map from the extension's types to the page's. They exist only in types.

export type Access = "r" | "w" | "rw" | "wr";

export type ExposureMap<Target> = { readonly [Key in keyof Target]?: Access };

declare const exposed: unique symbol;

export interface Mapped<Map> {
  readonly [exposed]: Map;
}

/** An object with a registered exposure map. */
export type Cow<Target, Map> = Target & Mapped<Map>;
