// Firefox's ports clone what they carry, so there bytes need not become base64.
import type { Attached, Packet } from "../wire/packets.js";
import { CHUNK, Chunker } from "./chunks.js";

/** A packet with attachments, as one message of a port. */
export type WholePacket = Exclude<Packet, string>;

/** Well below the 256 MiB at which a message ends the process that sent it. */
const LARGEST_WHOLE = 67_108_864;

/** Whether this extension's ports clone. A Chromium manifest can ask for that, but older versions ignore it. */
export const portsClone = (): boolean => chrome.runtime.getURL("").startsWith("moz-extension:");

/** A Blob is read before it is sent, so that one that cannot be read fails the same way on every port. */
function fitsWhole(text: string, attached: Attached): boolean {
  let size = 0;
  for (const data of Object.values(attached)) {
    if (!ArrayBuffer.isView(data)) return false;
    size += data.buffer.byteLength;
  }
  return text.length <= CHUNK && size <= LARGEST_WHOLE;
}

export class CloningChunker extends Chunker {
  readonly #post: (packet: WholePacket) => void;

  constructor(post: (chunk: string | WholePacket) => void) {
    super(post);
    this.#post = post;
  }

  override send(packet: Packet): void {
    if (typeof packet === "string" || !fitsWhole(packet[0], packet[1])) return super.send(packet);
    // A new list and table, so that nothing else of a page's rides along.
    this.inOrder(() => this.#post([packet[0], { ...packet[1] }]));
  }
}
