import { soon } from "../../page-sdk/wire/builtins.js";
import type { Attached, Attachment } from "../../page-sdk/wire/packets.js";
import { CHUNK } from "../../page-sdk/port/chunks.js";
import type { Transport } from "./transport.js";

/** Gathers the host's messages into one batch for each microtask. */
export class Outbox {
  readonly #transport: Transport;
  #text = "";
  #attached: Attached | undefined;
  #attachedSize = 0;
  #held = false;
  #scheduled = false;
  #closed = false;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  send(text: string, attachments?: readonly Attachment[]): void {
    if (this.#closed) return;
    this.#text += this.#text ? `,${text}` : text;
    if (attachments)
      for (const { id, data, size } of attachments) {
        (this.#attached ??= {})[id] = data;
        this.#attachedSize += size;
      }
    if (this.#text.length + this.#attachedSize >= CHUNK) this.#flush();
    else if (!this.#held) this.#schedule();
  }

  /** Gathers what is sent from now on, over any number of turns, until `letGo`. */
  hold(): void {
    this.#held = true;
  }

  /** With `expectsMore`, this microtask's messages may still join the batch. */
  letGo(expectsMore: boolean): void {
    this.#held = false;
    if (!expectsMore) this.#flush();
    else if (this.#text) this.#schedule();
  }

  close(): void {
    this.#closed = true;
    this.#text = "";
    this.#attached = undefined;
  }

  #schedule(): void {
    if (this.#scheduled) return;
    this.#scheduled = true;
    void soon(() => {
      this.#scheduled = false;
      this.#flush();
    });
  }

  #flush(): void {
    const text = this.#text;
    const attached = this.#attached;
    this.#text = "";
    this.#attached = undefined;
    this.#attachedSize = 0;
    if (text) this.#transport.send(attached ? [`[${text}]`, attached] : `[${text}]`);
  }
}
