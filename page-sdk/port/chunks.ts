// A runtime.Port carries only JSON, and only so much at a time. Packets cross it as chunks of text.
import type { Bytes } from "../wire/bytes.js";
import { malformed, overLimit } from "../wire/errors.js";
import { type Attached, OVERHEAD, type Packet } from "../wire/packets.js";
import { fromBase64, toBase64 } from "./base64.js";

// Escaping in a JSON port can make text six times as long, and Chromium refuses 64 MiB.
export const CHUNK = 6_291_456;

/** Whether a chunk is the last of its batch. */
export const endsBatch = (chunk: string): boolean => chunk[0] === "[" || chunk[0] === ".";

/** Cuts packets into chunks, in order. */
export class Chunker {
  readonly #post: (chunk: string) => void;
  /** Sends that wait for a Blob to be read. */
  #backlog: (() => void)[] | undefined;
  /** Small attachments share a chunk. */
  #bytes = "";

  constructor(post: (chunk: string) => void) {
    this.#post = post;
  }

  send(packet: Packet): void {
    if (typeof packet === "string" && !this.#backlog) return this.#sendText(packet);
    const [text, attached] = typeof packet === "string" ? [packet, {}] : [packet[0], packet[1]];
    for (const [id, data] of Object.entries<Bytes | Blob>(attached)) {
      this.inOrder(() => (ArrayBuffer.isView(data) ? this.#sendBytes(id, data) : this.#sendBlob(id, data)));
    }
    this.inOrder(() => this.#sendText(text));
  }

  protected inOrder(task: () => void): void {
    if (this.#backlog) this.#backlog.push(task);
    else task();
  }

  #sendText(text: string): void {
    this.#flushBytes();
    if (text.length <= CHUNK) return this.#post(text);
    for (let at = 0; at < text.length; at += CHUNK) {
      this.#post((at + CHUNK < text.length ? "+" : ".") + text.slice(at, at + CHUNK));
    }
  }

  #sendBytes(id: string, view: Bytes): void {
    // In Firefox a page's bytes are of another realm, and a content script may read only a copy.
    const bytes = view instanceof Uint8Array ? view : new Uint8Array(view);
    let at = 0;
    do {
      this.#bytes += `#${id}:${toBase64(bytes.subarray(at, at + CHUNK))}`;
      if (this.#bytes.length >= CHUNK) this.#flushBytes();
    } while ((at += CHUNK) < bytes.length);
  }

  #flushBytes(): void {
    if (this.#bytes) this.#post(this.#bytes);
    this.#bytes = "";
  }

  #sendBlob(id: string, blob: Blob): void {
    const backlog: (() => void)[] = (this.#backlog = []);
    const resume = (): void => {
      this.#backlog = undefined;
      for (const task of backlog) this.inOrder(task);
    };
    // A file that cannot be read is left out, which fails only the message that refers to it.
    const read = async (): Promise<void> => this.#sendBytes(id, new Uint8Array(await blob.arrayBuffer()));
    read().then(resume, resume);
  }
}

function joinBytes(parts: readonly Bytes[]): Bytes {
  if (parts.length === 1) return parts[0]!;
  const whole = new Uint8Array(parts.reduce((size, part) => size + part.length, 0));
  parts.reduce((at, part) => (whole.set(part, at), at + part.length), 0);
  return whole;
}

/** Joins chunks into packets again. */
export class Joiner {
  readonly #maxBytes: number;
  #text = "";
  #size = 0;
  #parts: Map<number, Bytes[]> | undefined;
  #error: unknown;

  constructor(maxBytes: number) {
    this.#maxBytes = maxBytes;
  }

  /** Bytes of the packet so far. */
  get size(): number {
    return this.#size;
  }

  /** Gives the packet at its last chunk, or then throws what was wrong with any of them. */
  take(chunk: string): Packet | undefined {
    // Most packets are one chunk.
    if (chunk[0] === "[" && this.#size === 0 && !this.#error && chunk.length <= this.#maxBytes) return chunk;
    try {
      if (!this.#error) this.#collect(chunk);
    } catch (error) {
      this.#error = error;
      this.#clear();
    }
    if (!endsBatch(chunk)) return undefined;
    const [text, parts, error] = [this.#text, this.#parts, this.#error];
    this.#error = undefined;
    this.#clear();
    if (error) throw error;
    if (!parts) return text;
    const attached: Attached = {};
    for (const [id, list] of parts) attached[id] = joinBytes(list);
    return [text, attached];
  }

  #collect(chunk: string): void {
    if (chunk[0] !== "#") {
      const text = chunk[0] === "[" ? chunk : chunk.slice(1);
      this.#count(text.length);
      this.#text += text;
      return;
    }
    for (let at = 0; at >= 0;) {
      const colon = chunk.indexOf(":", at);
      if (colon < 0) malformed("chunk");
      const id = Number(chunk.slice(at + 1, colon));
      at = chunk.indexOf("#", colon);
      this.#addPart(id, fromBase64(chunk.slice(colon + 1, at < 0 ? undefined : at)));
    }
  }

  #addPart(id: number, bytes: Bytes): void {
    const parts = (this.#parts ??= new Map<number, Bytes[]>());
    const earlier = parts.get(id);
    // Only a full part may be followed, or many empty ones would be kept for nothing.
    if (earlier && earlier.at(-1)!.length < CHUNK) malformed("chunk");
    this.#count(bytes.length + (earlier ? 0 : OVERHEAD));
    if (earlier) earlier.push(bytes);
    else parts.set(id, [bytes]);
  }

  #count(size: number): void {
    if ((this.#size += size) > this.#maxBytes) throw overLimit("bytes", this.#maxBytes);
  }

  #clear(): void {
    this.#text = "";
    this.#size = 0;
    this.#parts = undefined;
  }
}
