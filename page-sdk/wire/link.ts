import { attempt, each, isArray, noop, onString, parse, push, SafeMap, Uint8Array } from "./builtins.js";
import { type Bytes, fromBase64, onBytes, part, sizeOf, toBase64 } from "./bytes.js";
import { malformed } from "./decode.js";
import { type Attachment, onFile } from "./encode.js";
import { overLimit } from "./errors.js";

export type Packet = string | [attachment: number, bytes: Bytes];

/** Anything that delivers packets in order. */
export interface Transport {
  send(packet: Packet): void;
  /** Whether it carries bytes. If not, every packet is a string. */
  binary: boolean;
}

export type Attachments = Map<unknown, Bytes[]>;

export interface Receiver {
  batch(messages: unknown[], attachments: Attachments | undefined): void;
  /** A batch was dropped whole. */
  fault(error: unknown): void;
}

// Escaping in a JSON port can make text six times as long, and Chromium refuses 64 MiB.
export const CHUNK = 6_291_456;

const SWITCH = ">";

/** Whether a packet is the last of its batch. */
export const endsBatch = (packet: string): boolean => packet[0] === "[" || packet[0] === ".";

/** What a message counts for against the "bytes" limit. */
export function sizeOfMessage(text: string, attachments: readonly Attachment[]): number {
  let size = text.length + 2;
  each(attachments, (attachment) => (size += attachment.size || 1));
  return size;
}

/** Takes one attachment out of a batch, so that a message cannot use the same bytes many times. */
export function takeAttachment(attachments: Attachments | undefined, id: unknown): Bytes | undefined {
  const chunks = attachments?.get(id);
  attachments?.delete(id);
  if (!chunks || chunks.length === 1) return chunks?.[0];
  let size = 0;
  each(chunks, (chunk) => (size += sizeOf(chunk)));
  const whole = new Uint8Array(size);
  size = 0;
  each(chunks, (chunk) => {
    onBytes(whole, "set", chunk, size);
    size += sizeOf(chunk);
  });
  return whole;
}

/** Cuts batches into packets and joins them again, in order, over the relay and then the lane. */
export class Link {
  #transport: Transport;
  #receiver: Receiver;
  #maxBytes: number;
  /** Sends that wait for a Blob to be read. */
  #backlog: (() => void)[] | undefined;
  /** Lane packets that overtook the relay's last one. Undefined once that has come. */
  #early: unknown[] | undefined = [];
  #text = "";
  #size = 0;
  #attachments: Attachments | undefined;
  #error: unknown;

  constructor(transport: Transport, receiver: Receiver, maxBytes: number) {
    this.#transport = transport;
    this.#receiver = receiver;
    this.#maxBytes = maxBytes;
  }

  /** Sends a batch: the text of a JSON array, and the bytes that it refers to. */
  send(text: string, attachments: readonly Attachment[]): void {
    if (!this.#backlog && !attachments.length && text.length <= CHUNK) return this.#transport.send(text);
    each(attachments, (attachment) => this.#inOrder(() => this.#attach(attachment)));
    this.#inOrder(() => {
      const transport = this.#transport;
      if (text.length <= CHUNK) return transport.send(text);
      for (let at = 0; at < text.length; at += CHUNK) {
        transport.send(
          (at + CHUNK < text.length ? "+" : ".") + onString<string>(text, "slice", at, at + CHUNK),
        );
      }
    });
  }

  /** Marks the end of the present transport for the peer, and sends on `next` from then on. */
  switchTo(next: Transport): void {
    this.#inOrder(() => {
      this.#transport.send(SWITCH);
      this.#transport = next;
    });
  }

  /** Sends no more. What waited for a Blob must not reach whoever is on the transport next. */
  close(): void {
    this.#transport = { binary: true, send: noop };
    if (this.#backlog) this.#backlog.length = 0;
  }

  /** Returns whether the packet has to be held. */
  receiveFromLane(packet: unknown): boolean {
    const early = this.#early;
    if (early) push(early, packet);
    else this.receive(packet);
    return !!early;
  }

  receive(packet: unknown): void {
    if (packet === SWITCH) {
      const early = this.#early ?? [];
      this.#early = undefined;
      return each(early, (held) => this.receive(held));
    }
    let messages: unknown;
    const last = typeof packet === "string" && endsBatch(packet);
    try {
      if (!this.#error) this.#collect(packet);
      if (last && !this.#error && !isArray((messages = parse(this.#text)))) malformed("batch");
    } catch (error) {
      this.#error = error;
    }
    const error = this.#error;
    const attachments = this.#attachments;
    if (last || error) {
      this.#text = "";
      this.#attachments = undefined;
    }
    if (!last) return;
    this.#size = 0;
    this.#error = undefined;
    if (error) this.#receiver.fault(error);
    else this.#receiver.batch(messages as unknown[], attachments);
  }

  #collect(packet: unknown): void {
    if (typeof packet === "string" && packet[0] !== "#") {
      const text = packet[0] === "[" ? packet : onString<string>(packet, "slice", 1);
      this.#count(text.length);
      this.#text += text;
      return;
    }
    let id: unknown;
    let bytes: Bytes;
    if (typeof packet === "string") {
      const colon = onString<number>(packet, "indexOf", ":");
      id = +onString<string>(packet, "slice", 1, colon);
      bytes = fromBase64(onString(packet, "slice", colon + 1));
    } else {
      id = (packet as unknown[])[0];
      // A view of the whole buffer, so that what is counted is what is kept.
      bytes = new Uint8Array(onBytes<ArrayBuffer>((packet as unknown[])[1], "buffer"));
    }
    this.#count(sizeOf(bytes) || 1);
    const attachments = (this.#attachments ??= new SafeMap());
    if (!attachments.has(id)) attachments.set(id, []);
    push(attachments.get(id)!, bytes);
  }

  #count(size: number): void {
    if ((this.#size += size) > this.#maxBytes) throw overLimit("bytes", this.#maxBytes);
  }

  #inOrder(task: () => void): void {
    if (this.#backlog) push(this.#backlog, task);
    else task();
  }

  #attach({ id, data, blob }: Attachment): void {
    if (!blob) return this.#sendBytes(id, data as Bytes);
    const backlog: (() => void)[] = (this.#backlog = []);
    const resume = (): void => {
      this.#backlog = undefined;
      each(backlog, (task) => this.#inOrder(task));
    };
    // A file that cannot be read is left out, which fails only the message that refers to it.
    void attempt(
      () => onFile<Promise<ArrayBuffer>>(data, "arrayBuffer"),
      (buffer) => (this.#sendBytes(id, new Uint8Array(buffer)), resume()),
      resume,
    );
  }

  #sendBytes(id: number, bytes: Bytes): void {
    const transport = this.#transport;
    if (transport.binary) return transport.send([id, bytes]);
    let at = 0;
    do transport.send(`#${id}:${toBase64(part(bytes, at, CHUNK))}`);
    while ((at += CHUNK) < sizeOf(bytes));
  }
}
