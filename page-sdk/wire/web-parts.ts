import { kindOf } from "./kind.js";
import { bodies, REQUEST_FIELDS, RESPONSE_FIELDS } from "./web-encode.js";

const fieldsOf = (value: object, names: readonly string[]): unknown[] =>
  [...names, "headers"].map((name): unknown => Reflect.get(value, name));

/** What a value of fetch, forms or canvas holds, for a host to weigh. Undefined for any other. */
export function webPartsOf(value: object): unknown[] | undefined {
  switch (kindOf(value)) {
    case "Headers":
    case "URLSearchParams":
    case "FormData":
      return [...(value as FormData)].flat();
    case "ImageData":
      return [(value as ImageData).data];
    case "Request":
      return [...fieldsOf(value, REQUEST_FIELDS), bodies.get(value)];
    case "Response":
      return fieldsOf(value, RESPONSE_FIELDS);
  }
  return undefined;
}
