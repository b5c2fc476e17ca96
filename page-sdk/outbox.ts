// Queues requests, and packs them into batches that stay within the host's limits.
import type { Handle } from "./handles.js";
import { refOf } from "./ref.js";
import { type Pinned, Request } from "./request.js";
import type { Written } from "./values.js";
import { create, each, join, NONE, push, SafeMap, soon } from "./wire/builtins.js";
import { notAHandle, walkCopy } from "./wire/copies.js";
import { primitivesText } from "./wire/encode.js";
import { type BridgeError, deadObject, overLimit } from "./wire/errors.js";
import { DEFAULT_DEPTH, type Limits } from "./wire/limits.js";
import { type Attached, type Attachment, type Packet, sizeOfMessage } from "./wire/packets.js";

/** Sends a message that needs no answer, and means nothing to a later host. Throws if it is too large. */
export type Note = (text: string, attachments?: readonly Attachment[], pinned?: readonly Pinned[]) => void;

export interface Outbox {
  limits: Limits;
  /** Sends a batch, and tells whether the relay carried it. Undefined while there is no host. */
  post: ((packet: Packet) => boolean) | undefined;
  readonly inFlight: Map<number, Request>;
  busy(): boolean;
  add(request: Request): void;
  /** Puts requests before all that wait. */
  addFirst(requests: readonly Request[]): void;
  note: Note;
  /** Takes the request that a reply is for. With `unread`, the host did not count its callbacks. */
  take(id: number, unread: unknown): Request | undefined;
  flush(): void;
  /** The host is gone. Fails what may have reached it, and queues the rest for the next one. */
  recover(batchesForwarded: number, error: BridgeError): void;
  fail(ifSent: BridgeError, ifUnsent: BridgeError): void;
}

const isRequest = (base: unknown): base is Request => base instanceof Request;

const count = (pinned: readonly Pinned[], times: number): void => each(pinned, (item) => item.sending(times));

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
  /** Batches up to this one may have reached the host, whatever the relay counted. */
  let lastOnLane = 0;
  let batchText = "";
  let batchLength = 0;
  let batchSize = 0;
  let attached: Attached | undefined;
  /** Remembered, since calls of one method come in runs. */
  let lastPath: readonly string[] | undefined;
  let pathText: string | undefined;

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
    if (head === queue.length) head = queue.length = 0;
    endBatch();
  }

  /** Sends the batch, or drops it if its host is gone. */
  function endBatch(): void {
    if (!batchLength) return;
    batchText += "]";
    if (!outbox.post?.(attached ? [batchText, attached] : batchText)) lastOnLane = batch;
    batch++;
    batchText = "";
    batchLength = batchSize = 0;
    attached = undefined;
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
    // This adds a message for an aborted signal, and so may end the batch too.
    count(pinned, 1);
    if (batchLength >= limits.batchLength || batchSize + size > limits.bytes) endBatch();
    if (within && within < batch) return (count(pinned, -1), false);
    batchText += (batchLength++ ? "," : "[") + text;
    batchSize += size;
    each(attachments, ({ id, data }) => ((attached ??= create(null) as Attached)[id] = data));
    return true;
  }

  function write(request: Request): void {
    let { base, text } = request;
    let { attachments, needs } = request.references;
    let within = 0;
    for (let index = isRequest(base) ? -1 : 0; index < needs.length; index++) {
      const needed = index < 0 ? (base as Request) : needs[index]!;
      if (needed.failed) throw needed.value;
      // The host keeps an answer only for the rest of its batch. A later request waits for it here.
      if (!needed.settled && (within = needed.batch) !== batch) return needed.watch(() => resend(request));
    }

    if (isRequest(base) && base.settled) {
      const { value, rest } = walkCopy(base.value, request.path, refOf);
      const ref = refOf(value);
      if (request.operation === "get" && !rest.length) return request.settle(false, value);
      if (!ref) throw notAHandle();
      if (ref.released) throw deadObject();
      request.pin((request.base = base = ref.base as Handle));
      request.path = rest;
    }

    let { pinned } = request;
    for (let index = 0; index < needs.length; index++) {
      const needed = needs[index]!;
      if (needed.settled) {
        const known = encode(needed.value);
        attachments = join(attachments, known.attachments);
        pinned = join(pinned, known.pinned);
        text += `,${known.text}`;
      } else text += `,["answer",${needed.id}]`;
    }
    if (request.path !== lastPath) pathText = primitivesText((lastPath = request.path));
    const start = isRequest(base) ? -base.id : (base?.id ?? 0);
    text = `["${request.operation}",${request.id},${start},${pathText}${text && ","}${text}]`;
    if (!append(text, attachments, pinned, within)) return write(request);
    request.batch = batch;
    request.counted = pinned;
    inFlight.set(request.id, request);
  }

  const outbox: Outbox = {
    limits: { depth: DEFAULT_DEPTH } as Limits,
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
    recover(batchesForwarded, error) {
      const unsent: Request[] = [];
      inFlight.forEach((request) => {
        if (request.restores || (request.batch > batchesForwarded && request.batch > lastOnLane))
          push(unsent, request);
        else request.settle(true, error);
        request.batch = 0;
      });
      inFlight.clear();
      outbox.addFirst(unsent);
      endBatch();
      batch = 1;
      lastOnLane = 0;
    },
    fail(ifSent, ifUnsent) {
      outbox.recover(batch, ifSent);
      each(queue, (request) => request.settle(true, ifUnsent));
      queue = [];
    },
  };
  return outbox;
}
