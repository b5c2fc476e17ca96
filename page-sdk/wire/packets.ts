// What travels on a MessagePort: between a page and its relay, or on the lane.
import type { Bytes } from "./bytes.js";

/** Bytes that travel beside a message's text. */
export interface Attachment {
  id: number;
  data: Bytes | Blob;
  size: number;
}

/** A batch's attachments, by id. */
export type Attached = Record<number, Bytes | Blob>;

/** A batch: the text of a JSON array of messages, and the bytes that they refer to. */
export type Packet = string | [text: string, attached: Attached];

/** The last packet that a side sends by the relay. The lane's are read only after it. */
export const SWITCH = ">";

/** The last packet that a page sends by the lane before it goes back to the relay. The host repeats it. */
export const LEAVE = "<";

/** What keeping one more attachment or packet costs, beyond its size. */
export const OVERHEAD = 64;

/** What a message counts for against the "bytes" limit. */
export function sizeOfMessage(text: string, attachments: readonly Attachment[]): number {
  let size = text.length + 2;
  for (let index = 0; index < attachments.length; index++) size += attachments[index]!.size + OVERHEAD;
  return size;
}
