import { pristine } from "./builtins.js";

export type Bytes = Uint8Array<ArrayBuffer>;

export const onBytes = pristine("Uint8Array");
