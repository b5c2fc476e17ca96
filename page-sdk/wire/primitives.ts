// The wire's text for values that are not objects.
import { is, pristine, stringify } from "./builtins.js";

export const UNDEFINED = '["undefined"]';

const onBigInt = pristine("BigInt");

/** Undefined for an object or a symbol. */
export function primitiveText(value: unknown): string | undefined {
  switch (typeof value) {
    case "string":
      return stringify(value);
    case "boolean":
      return value ? "true" : "false";
    case "number":
      if (is(value, -0)) return "-0";
      return value - value === 0 ? `${value}` : `["number","${value}"]`;
    case "undefined":
      return UNDEFINED;
    case "bigint":
      return `["bigint",${value < 0},"${onBigInt<string>(value < 0 ? -value : value, "toString", 16)}"]`;
  }
  return value === null ? "null" : undefined;
}

/** A dense list as a JSON array, if it holds only primitives. Most arguments do, and need none of the encoder's tables. */
export function primitivesText(values: readonly unknown[]): string | undefined {
  let text = "";
  for (let index = 0; index < values.length; index++) {
    const item = primitiveText(values[index]);
    if (!item) return undefined;
    text += (text && ",") + item;
  }
  return `[${text}]`;
}
