// The browser's own base64, where it has one.
import type { Bytes } from "../wire/bytes.js";

export const fromBase64: (text: string) => Bytes =
  (Uint8Array as { fromBase64?: (text: string) => Bytes }).fromBase64 ??
  ((text) => {
    const binary = atob(text);
    const bytes = new Uint8Array(binary.length);
    for (let at = 0; at < binary.length; at++) bytes[at] = binary.charCodeAt(at);
    return bytes;
  });

/** Each byte is an argument of one call. A multiple of three, so that no part is padded. */
const PART = 6144;

export function toBase64(bytes: Bytes & { toBase64?(): string }): string {
  if (bytes.toBase64) return bytes.toBase64();
  let text = "";
  for (let at = 0; at < bytes.length; at += PART)
    text += btoa(Reflect.apply(String.fromCharCode, null, bytes.subarray(at, at + PART)));
  return text;
}
