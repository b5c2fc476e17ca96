import { apply, onString, pristine, Uint8Array } from "./builtins.js";

export type Bytes = Uint8Array<ArrayBuffer>;

export const onBytes = pristine("Uint8Array");

const { atob, btoa } = globalThis;
const { fromCharCode } = String;
const { fromBase64: nativeFromBase64 } = Uint8Array as { fromBase64?: (text: string) => Bytes };

export const sizeOf = (bytes: Bytes): number => onBytes(bytes, "length");

/** A view of part of `bytes`, clipped to its end. */
export function part(bytes: Bytes, start: number, length: number): Bytes {
  const left = sizeOf(bytes) - start;
  return new Uint8Array(onBytes<ArrayBuffer>(bytes, "buffer"), start, left < length ? left : length);
}

export function toBase64(bytes: Bytes): string {
  if (nativeFromBase64) return onBytes(bytes, "toBase64");
  let binary = "";
  const whole = new Uint8Array(bytes);
  // In parts, since the number of arguments to a call is limited.
  for (let at = 0; at < sizeOf(whole); at += 8192) binary += apply(fromCharCode, null, part(whole, at, 8192));
  return btoa(binary);
}

export function fromBase64(text: string): Bytes {
  if (nativeFromBase64) return nativeFromBase64(text);
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < binary.length; at++) bytes[at] = onString<number>(binary, "charCodeAt", at);
  return bytes;
}
