import { fail, show } from "./problem.js";

export const MAX_POLICY_BYTES = 5 * 1024 * 1024;

export type PolicyFile = string | ArrayBufferView | ArrayBuffer;

interface Decoded {
  readonly text: string;
  /** True when bytes that are not Unicode were replaced with U+FFFD. */
  readonly lossy: boolean;
}

function checkSize(bytes: number): void {
  if (bytes > MAX_POLICY_BYTES) {
    fail([], "the policy is over 5 MB; check that it is the right file, or merge rules with wildcards");
  }
}

/** Without a byte-order mark, the zero half of the first character, which is ASCII, gives UTF-16 away. */
function encodingOf([a, b, c, d]: Uint8Array): string {
  if ((a === 0 && b === 0) || (c === 0 && d === 0)) {
    fail([], "the file is UTF-32, or is not text; save it as UTF-8");
  }
  if ((a === 0xff && b === 0xfe) || b === 0) return "utf-16le";
  return (a === 0xfe && b === 0xff) || a === 0 ? "utf-16be" : "utf-8";
}

function toBytes(file: unknown): Uint8Array {
  if (ArrayBuffer.isView(file)) return new Uint8Array(file.buffer, file.byteOffset, file.byteLength);
  // Not instanceof: the buffer may come from another realm.
  if (Object.prototype.toString.call(file) === "[object ArrayBuffer]")
    return new Uint8Array(file as ArrayBuffer);
  return fail(
    [],
    `expected a policy file's text or bytes, but found ${show(file)}; an object needs no parsing`,
  );
}

const withoutMark = (text: string): string => text.replace(/^\ufeff+/, "");

export function decodePolicyFile(file: PolicyFile): Decoded {
  if (typeof file === "string") {
    checkSize(file.length);
    checkSize(new TextEncoder().encode(file).length);
    return { text: withoutMark(file), lossy: false };
  }
  const bytes = toBytes(file);
  checkSize(bytes.length);
  const encoding = encodingOf(bytes);
  try {
    return { text: withoutMark(new TextDecoder(encoding, { fatal: true }).decode(bytes)), lossy: false };
  } catch {
    return { text: withoutMark(new TextDecoder(encoding).decode(bytes)), lossy: true };
  }
}
