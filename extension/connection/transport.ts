// The host's end of the wire: batches in order, by the relay and then by the lane.
import type { Bytes } from "../../page-sdk/wire/bytes.js";
import { malformed } from "../../page-sdk/wire/decode.js";
import { overLimit } from "../../page-sdk/wire/errors.js";
import { LEAVE, OVERHEAD, type Packet, SWITCH } from "../../page-sdk/wire/packets.js";
import { Chunker, Joiner } from "../../page-sdk/port/chunks.js";
import { CloningChunker } from "../../page-sdk/port/cloning.js";

/** A batch's attachments. Each is taken out when it is used, so that one cannot be used many times. */
export type Attachments = Map<unknown, Bytes | Blob>;

export interface Receiver {
  batch(batch: Batch): void;
  /** A batch was dropped whole. */
  fault(error: unknown): void;
}

export interface Batch {
  text: string;
  attachments: Attachments | undefined;
  size: number;
  /** The part of `size` that takes memory here. A Blob's bytes stay with the browser. */
  held: number;
}

/** Keeps only what it has counted. */
function readPacket(packet: unknown): Batch {
  if (typeof packet === "string")
    return { text: packet, attachments: undefined, size: packet.length, held: packet.length };
  const [text, attached]: unknown[] = Array.isArray(packet) ? packet : [];
  if (typeof text !== "string" || typeof attached !== "object" || !attached) malformed("packet");
  if (Object.getPrototypeOf(attached) !== Object.prototype) malformed("packet");
  const attachments: Attachments = new Map();
  const buffers = new Set<ArrayBufferLike>();
  let held = text.length;
  let inBlobs = 0;
  for (const [id, data] of Object.entries<unknown>(attached as Record<string, unknown>)) {
    if (data instanceof Blob) {
      // A slice has no name or type, which could be of any size.
      attachments.set(Number(id), data.slice());
      inBlobs += data.size;
    } else if (data instanceof Uint8Array && !buffers.has(data.buffer)) {
      buffers.add(data.buffer);
      attachments.set(Number(id), new Uint8Array(data.buffer as ArrayBuffer));
      held += data.buffer.byteLength;
    } else malformed("packet");
    held += OVERHEAD;
  }
  return { text, attachments, size: held + inBlobs, held };
}

/** The messages of a batch. */
export function readBatch({ text, size }: Batch, maxBytes: number): unknown[] {
  if (size > maxBytes) throw overLimit("bytes", maxBytes);
  const messages: unknown = JSON.parse(text);
  return Array.isArray(messages) ? messages : malformed("batch");
}

export class Transport {
  readonly #receiver: Receiver;
  readonly #maxBytes: number;
  readonly #joiner: Joiner;
  readonly #relay: Chunker;
  #lane: ((packet: Packet) => void) | undefined;
  /** What overtook the relay's last packet on the lane. Undefined once that has come. */
  #early: Batch[] | undefined = [];
  #earlySize = 0;
  /** The page has sent its last packet by the lane, and waits to hear that all before it were read. */
  #isLeaving = false;

  /** `post` sends one chunk to the relay. With `clones`, that may be a whole packet with its bytes. */
  constructor(post: (chunk: Packet) => void, receiver: Receiver, maxBytes: number, clones = false) {
    this.#relay = new (clones ? CloningChunker : Chunker)(post);
    this.#receiver = receiver;
    this.#maxBytes = maxBytes;
    this.#joiner = new Joiner(maxBytes);
  }

  /** Bytes of batches that are not whole yet, or that wait for the relay's last. */
  get held(): number {
    return this.#joiner.size + this.#earlySize;
  }

  /** A page that never sends its last packet by the relay has had too much held for it. */
  get isFlooded(): boolean {
    return this.#earlySize > 2 * this.#maxBytes;
  }

  send(packet: Packet): void {
    if (this.#lane) this.#lane(packet);
    else this.#relay.send(packet);
  }

  switchTo(lane: (packet: Packet) => void): void {
    this.#relay.send(SWITCH);
    this.#lane = lane;
  }

  receiveFromRelay(chunk: string | readonly unknown[]): void {
    if (chunk === SWITCH) {
      const early = this.#early ?? [];
      this.#early = undefined;
      this.#earlySize = 0;
      for (const batch of early) this.#receiver.batch(batch);
      return this.#confirmLeaving();
    }
    let batch: Batch;
    try {
      const packet = typeof chunk === "string" ? this.#joiner.take(chunk) : chunk;
      if (packet === undefined) return;
      batch = readPacket(packet);
    } catch (error) {
      return this.#receiver.fault(error);
    }
    this.#receiver.batch(batch);
  }

  receiveFromLane(packet: unknown): void {
    if (packet === LEAVE) {
      this.#isLeaving = true;
      return this.#confirmLeaving();
    }
    let batch: Batch;
    try {
      batch = readPacket(packet);
    } catch (error) {
      return this.#receiver.fault(error);
    }
    if (!this.#early) return this.#receiver.batch(batch);
    this.#earlySize += batch.held + OVERHEAD;
    this.#early.push(batch);
  }

  /** From here the relay serves again, until the page sends another last packet by it. */
  #confirmLeaving(): void {
    if (!this.#isLeaving || this.#early) return;
    this.#isLeaving = false;
    this.#early = [];
    this.#lane?.(LEAVE);
  }
}
