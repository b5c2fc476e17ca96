// Queues requests, and packs them into batches that stay within the host's limits.
import { refOf } from "./ref.js";
import { type Handle, isRequest, type Pinned, type Request, type Written } from "./request.js";
import { create, each, join, NONE, push, SafeMap, soon } from "../wire/builtins.js";
import { notAHandle, walkCopy } from "../wire/copies.js";
import { primitivesText } from "../wire/primitives.js";
import { type BridgeError, deadObject, overLimit } from "../wire/errors.js";
import { DEFAULT_DEPTH, type Limits } from "../wire/limits.js";
import { REVISION } from "../wire/messages.js";
import { type Attached, type Attachment, type Packet, sizeOfMessage } from "../wire/packets.js";

/** Sends a message that needs no answer, and means nothing to a later host. Throws if it is too large. */
export type Note = (text: string, attachments?: readonly Attachment[], pinned?: readonly Pinned[]) => void;

export interface Outbox {
  limits: Limits;
  /** The host's, of the protocol. */
  revision: number;
  /** Sends a batch. Undefined while there is no host. */
  post: ((packet: Packet) => void) | undefined;
  readonly inFlight: Map<number, Request>;
  busy(): boolean;
  add(request: Request): void;
  /** Puts requests before all that wait. */
  addFirst(requests: readonly Request[]): void;
  note: Note;
  /** Takes the request that a reply is for. With `unread`, the host did not count its callbacks. */
  take(id: number, unread?: unknown): Request | undefined;
  flush(): void;
  /** The host is gone. Fails what may have reached it, and queues the rest for the next one. */
  recover(batchesDelivered: number, error: BridgeError): void;
  /** Fails the requests that wait, but for those that `keeps` picks. */
  failQueued(error: BridgeError, keeps?: (request: Request) => boolean): void;
}

const OPENING = `["revision",${REVISION}]`;

function count(pinned: readonly Pinned[], times: number): void {
  for (let index = 0; index < pinned.length; index++) pinned[index]!.sending(times);
}

/** `resend` takes a request that had to wait for an answer. `encode` writes such an answer. */
export function createOutbox(
  resend: (request: Request) => void,
  encode: (value: unknown) => Written,
): Outbox {
  const inFlight = new SafeMap<number, Request>();
  let queue: Request[] = [];
  let head = 0;
  let scheduled = false;
  /** The number of the batch being filled, counted for each host. */
  let batch = 1;
  let batchText = "";
  let batchLength = 0;
  let batchSize = 0;
  let attached: Attached | undefined;
  /** The batch's last request. Calls of one method come in runs, and the next may repeat it. */
  let last: Request | undefined;

  function schedule(): void {
    if (scheduled) return;
    scheduled = true;
    void soon(flush);
  }

  function flush(): void {
    scheduled = false;
    if (!outbox.post) return;
    while (head < queue.length && inFlight.size < outbox.limits.inFlight) {
      const request = queue[head++]!;
      try {
        if (!request.settled) write(request);
      } catch (error) {
        request.settle(true, error);
      }
    }
    if (head === queue.length) {
      queue.length = 0;
      head = 0;
    }
    endBatch();
  }

  /** Sends the batch, or drops it if its host is gone. */
  function endBatch(): void {
    if (!batchLength) return;
    batchText += "]";
    outbox.post?.(attached ? [batchText, attached] : batchText);
    batch++;
    batchText = "";
    batchLength = 0;
    batchSize = 0;
    attached = undefined;
    last = undefined;
  }

  function attach({ id, data }: Attachment): void {
    attached ??= create(null) as Attached;
    attached[id] = data;
  }

  /** Returns false, and adds nothing, if the message must go `within` a batch that had to end first. */
  function append(
    text: string,
    attachments: readonly Attachment[],
    pinned: readonly Pinned[],
    within?: number,
  ): boolean {
    const size = sizeOfMessage(text, attachments);
    const { limits } = outbox;
    if (size > limits.bytes) throw overLimit("bytes", limits.bytes);
    // With a host's first batch, since a batch of its own would delay the first call.
    if (batch === 1 && !batchLength && outbox.revision > 0 && text !== OPENING) append(OPENING, NONE, NONE);
    // This adds a message for an aborted signal, and so may end the batch too.
    count(pinned, 1);
    if (batchLength >= limits.batchLength || batchSize + size > limits.bytes) endBatch();
    if (within && within < batch) {
      count(pinned, -1);
      return false;
    }
    batchText += (batchLength === 0 ? "[" : ",") + text;
    batchLength++;
    batchSize += size;
    each(attachments, attach);
    return true;
  }

  /** The host keeps an answer only for the rest of its batch. A later request waits for it here. */
  function mustWait(request: Request, needed: Request): boolean {
    if (needed.failed) throw needed.value;
    if (needed.settled || needed.batch === batch) return false;
    needed.watch(() => resend(request));
    return true;
  }

  /** Points a request at the handle in the answer that it starts from, or settles it from that answer. */
  function rebase(request: Request, answer: unknown): void {
    const { value, rest } = walkCopy(answer, request.path, refOf);
    if (request.operation === "get" && !rest.length) return request.settle(false, value);
    const ref = refOf(value);
    if (!ref) throw notAHandle();
    if (ref.released) throw deadObject();
    request.base = ref.base as Handle;
    request.path = rest;
    request.pin(request.base);
  }

  function write(request: Request): void {
    const { needs } = request.references;
    if (isRequest(request.base) && mustWait(request, request.base)) return;
    for (let index = 0; index < needs.length; index++) if (mustWait(request, needs[index]!)) return;
    if (isRequest(request.base) && request.base.settled) rebase(request, request.base.value);
    if (request.settled) return;

    const { base } = request;
    let { text, pinned } = request;
    let { attachments } = request.references;
    let usesAnswers = isRequest(base);
    for (let index = 0; index < needs.length; index++) {
      const needed = needs[index]!;
      if (needed.settled) {
        const known = encode(needed.value);
        attachments = join(attachments, known.attachments);
        pinned = join(pinned, known.pinned);
        text += `,${known.text}`;
      } else {
        usesAnswers = true;
        text += `,["answer",${needed.id}]`;
      }
    }
    const { operation, id, path } = request;
    const start = isRequest(base) ? -base.id : (base?.id ?? 0);
    const repeats =
      last?.path === path && last.base === base && last.operation === operation && !needs.length;
    const head = repeats ? id : `"${operation}",${id},${start},${primitivesText(path)}`;
    if (!append(`[${head}${text && ","}${text}]`, attachments, pinned, usesAnswers || repeats ? batch : 0))
      return write(request);
    if (outbox.revision > 0) last = request;
    request.batch = batch;
    request.counted = pinned;
    inFlight.set(request.id, request);
  }

  const outbox: Outbox = {
    limits: { depth: DEFAULT_DEPTH } as Limits,
    revision: 0,
    post: undefined,
    inFlight,
    busy: () => inFlight.size > 0 || head < queue.length,
    add(request) {
      push(queue, request);
      schedule();
    },
    addFirst(requests) {
      queue = join(requests, join(queue, [], head));
      head = 0;
    },
    note(text, attachments = NONE, pinned = NONE) {
      // Counted even with no host, so that a stream in it is ended with the rest.
      if (!outbox.post) return count(pinned, 1);
      append(text, attachments, pinned);
      schedule();
    },
    take(id, unread) {
      const request = inFlight.get(id);
      if (request && unread) {
        count(request.counted!, -1);
        request.batch = 0;
      }
      inFlight.delete(id);
      if (head < queue.length) schedule();
      return request;
    },
    flush,
    recover(batchesDelivered, error) {
      const unsent: Request[] = [];
      inFlight.forEach((request) => {
        if (request.restores || request.batch > batchesDelivered) push(unsent, request);
        else request.settle(true, error);
        request.batch = 0;
      });
      inFlight.clear();
      outbox.addFirst(unsent);
      endBatch();
      batch = 1;
    },
    failQueued(error, keeps) {
      const kept: Request[] = [];
      // A failure queues the requests that waited for it, so the queue grows meanwhile.
      while (head < queue.length) {
        const request = queue[head++]!;
        if (keeps?.(request)) push(kept, request);
        else request.settle(true, error);
      }
      queue = kept;
      head = 0;
    },
  };
  return outbox;
}
