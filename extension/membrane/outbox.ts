import { soon } from "../../page-sdk/wire/builtins.js";
import type { Attachment } from "../../page-sdk/wire/encode.js";
import { CHUNK, type Link } from "../../page-sdk/wire/link.js";

/** Gathers the host's messages into one batch for each microtask. */
export class Outbox {
  readonly #link: Link;
  #text = "";
  #attachments: Attachment[] = [];
  #held = false;
  #scheduled = false;
  #closed = false;

  constructor(link: Link) {
    this.#link = link;
  }

  send(text: string, attachments?: readonly Attachment[]): void {
    if (this.#closed) return;
    this.#text += this.#text ? `,${text}` : text;
    if (attachments) for (const attachment of attachments) this.#attachments.push(attachment);
    if (this.#text.length >= CHUNK) this.#flush();
    else if (!this.#held) this.#schedule();
  }

  /** Sends what `task` says as one batch. If it reports unfinished work, its microtasks may add to that. */
  gather(task: () => boolean): void {
    this.#held = true;
    try {
      if (!task()) this.#flush();
    } finally {
      this.#held = false;
      if (this.#text) this.#schedule();
    }
  }

  close(): void {
    this.#closed = true;
    this.#text = "";
    this.#attachments = [];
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
    const attachments = this.#attachments;
    this.#text = "";
    this.#attachments = [];
    if (text) this.#link.send(`[${text}]`, attachments);
  }
}
