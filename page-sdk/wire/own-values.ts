// In a content script, a value on its way to the rest of the extension may be an Xray or a waiver, which the encoder
// would misread. The wrappers may come from another bundle than the encoder, so the two meet on their global.

/** This world's copy of what a wrapper shows. Any other value is given back. */
export type OwnValue = (value: object) => object;

const KEY = Symbol.for("cowbridge.ownValue");
const scope = globalThis as { [KEY]?: OwnValue };

/** Undefined while this world has no wrapper. */
export const findOwnValue = (): OwnValue | undefined => (Object.hasOwn(scope, KEY) ? scope[KEY] : undefined);

export function offerOwnValue(ownValue: OwnValue): void {
  const earlier = findOwnValue();
  scope[KEY] = earlier ? (value) => ownValue(earlier(value)) : ownValue;
}
