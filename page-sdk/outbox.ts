import type { Client } from "./client.js";
import { type Handle, pathText } from "./handles.js";
import { refOf } from "./ref.js";
import type { Request } from "./request.js";
import type { Session } from "./session.js";
import { each, join, push, SafeMap, soon } from "./wire/builtins.js";
import { notAHandle, walkCopy } from "./wire/copies.js";
import type { Attachment } from "./wire/encode.js";
import { type BridgeError, deadObject, overLimit } from "./wire/errors.js";
import { sizeOfMessage } from "./wire/link.js";

const isRequest = (base: Handle | Request | undefined): base is Request => !!base && "promise" in base;

/** Queues requests, and packs them into batches that stay within the host's limits. */
export class Outbox {
  readonly inFlight = new SafeMap<number, Request>();
  #client: Client;
  #session: Session;
  #queue: Request[] = [];
  #head = 0;
  #scheduled = false;
  /** The number of the batch being filled, counted for each host. */
  #batch = 1;
  /** Batches up to this one may have reached the host, whatever the relay counted. */
  #lastOnLane = 0;
  #text = "";
  #length = 0;
  #size = 0;
  #attachments: Attachment[] = [];

  constructor(client: Client, session: Session) {
    this.#client = client;
    this.#session = session;
  }

  get busy(): boolean {
    return this.inFlight.size > 0 || this.#head < this.#queue.length;
  }

  add(request: Request): void {
    push(this.#queue, request);
    this.#schedule();
  }

  /** Puts requests before all that wait. */
  addFirst(requests: readonly Request[]): void {
    this.#queue = join(requests, join(this.#queue, [], this.#head));
    this.#head = 0;
  }

  note(text: string, attachments: readonly Attachment[] = []): void {
    const size = sizeOfMessage(text, attachments);
    this.#makeRoom(size);
    this.#append(text, attachments, size);
    this.#schedule();
  }

  /** Takes the request that a reply is for. With `unread`, the host did not count its callbacks. */
  answered(id: number, unread: unknown): Request | undefined {
    const request = this.inFlight.get(id);
    if (request && unread) each(request.counted, (item) => item.sending(-1));
    this.inFlight.delete(id);
    if (this.#head < this.#queue.length) this.#schedule();
    return request;
  }

  /** The host did not read a pipelined request. It goes again, with the answers that it needs. */
  retry(id: number): void {
    const request = this.answered(id, true)!;
    request.batch = 0;
    this.add(request);
  }

  flush(): void {
    const session = this.#session;
    if (!session.isUp) return;
    while (this.#head < this.#queue.length && this.inFlight.size < session.limits.inFlight) {
      const request = this.#queue[this.#head++]!;
      try {
        if (!request.settled) this.#write(request);
      } catch (error) {
        request.settle(true, error);
      }
    }
    if (this.#head === this.#queue.length) this.#head = this.#queue.length = 0;
    this.#post();
  }

  /** The host is gone. Fails what may have reached it, and queues the rest for the next one. */
  recover(batchesForwarded: number, error: BridgeError): void {
    const reached = batchesForwarded > this.#lastOnLane ? batchesForwarded : this.#lastOnLane;
    const unsent: Request[] = [];
    this.inFlight.forEach((request) => {
      if (request.repeatable || request.batch > reached) push(unsent, request);
      else request.settle(true, error);
      request.batch = 0;
    });
    this.inFlight.clear();
    this.addFirst(unsent);
    this.#reset();
    this.#batch = 1;
    this.#lastOnLane = 0;
  }

  fail(ifSent: BridgeError, ifUnsent: BridgeError): void {
    this.inFlight.forEach((request) => request.settle(true, ifSent));
    this.inFlight.clear();
    while (this.#head < this.#queue.length) this.#queue[this.#head++]!.settle(true, ifUnsent);
    this.#head = this.#queue.length = 0;
  }

  #schedule(): void {
    if (this.#scheduled) return;
    this.#scheduled = true;
    void soon(() => {
      this.#scheduled = false;
      this.flush();
    });
  }

  #write(request: Request): void {
    const { operation, args } = request;
    let { base } = request;
    // The host keeps an answer only for the rest of its batch. A later request waits for it here.
    const needs = isRequest(base) ? join([base], args.needs) : args.needs;
    const waits = (): boolean => {
      for (let index = 0; index < needs.length; index++) {
        const needed = needs[index]!;
        if (needed.failed) throw needed.value;
        if (needed.settled || needed.batch === this.#batch) continue;
        push(needed.watchers, () => this.#session.send(request));
        return true;
      }
      return false;
    };
    if (waits()) return;

    if (isRequest(base) && base.settled) {
      const { value, rest } = walkCopy(base.value, request.path, refOf);
      const ref = refOf(value);
      if (operation === "get" && !rest.length) return request.settle(false, value);
      if (!ref) throw notAHandle();
      if (ref.released) throw deadObject();
      request.base = base = ref.base as Handle;
      request.path = rest;
      base.pins++;
      push(args.pinned, base);
    }

    let attachments = args.encoded?.attachments ?? [];
    let pinned = args.pinned;
    let text = `["${operation}",${request.id},${isRequest(base) ? -base.id : (base?.id ?? 0)},${pathText(request.path)}`;
    if (args.encoded) text += `,${args.encoded.text}`;
    each(args.needs, (needed) => {
      if (!needed.settled) return (text += `,["answer",${needed.id}]`);
      const known = this.#client.encode(needed.value, "result");
      attachments = join(attachments, known.encoded.attachments);
      pinned = join(pinned, known.pinned);
      return (text += `,${known.encoded.text}`);
    });
    text += "]";

    const size = sizeOfMessage(text, attachments);
    const { bytes } = this.#session.limits;
    if (size > bytes) throw overLimit("bytes", bytes);
    // An aborted signal adds a message here, and either may end the batch that this request needs.
    const batch = this.#batch;
    each(pinned, (item) => item.sending(1));
    this.#makeRoom(size);
    if (batch !== this.#batch && waits()) return each(pinned, (item) => item.sending(-1));
    this.#append(text, attachments, size);
    request.batch = this.#batch;
    request.counted = pinned;
    this.inFlight.set(request.id, request);
  }

  #makeRoom(size: number): void {
    const { batchLength, bytes } = this.#session.limits;
    if (this.#length >= batchLength || this.#size + size > bytes) this.#post();
  }

  #append(text: string, attachments: readonly Attachment[], size: number): void {
    this.#text += this.#length++ ? `,${text}` : text;
    this.#size += size;
    each(attachments, (attachment) => push(this.#attachments, attachment));
  }

  #post(): void {
    if (!this.#length) return;
    if (!this.#session.post(`[${this.#text}]`, this.#attachments, this.#size)) this.#lastOnLane = this.#batch;
    this.#batch++;
    this.#reset();
  }

  #reset(): void {
    this.#text = "";
    this.#length = this.#size = 0;
    this.#attachments = [];
  }
}
