import { attempt, isObject, noop } from "../../page-sdk/wire/builtins.js";
import { malformed } from "../../page-sdk/wire/decode.js";
import { BridgeError, overLimit } from "../../page-sdk/wire/errors.js";
import { DEFAULT_LIMITS } from "../../page-sdk/wire/limits.js";
import { DONE } from "../../page-sdk/wire/messages.js";
import { OVERHEAD, type Packet } from "../../page-sdk/wire/packets.js";
import { BodiesUnread } from "../../page-sdk/wire/web-encode.js";
import type { Caller } from "../gate/parts/caller.js";
import { labelOf } from "../gate/parts/names.js";
import type { Outcome } from "../gate/parts/operation.js";
import type { Trail } from "../gate/trail.js";
import { Holdings } from "../membrane/holdings.js";
import type { Membrane } from "../membrane/membrane.js";
import { isReferenced } from "../membrane/outgoing.js";
import type { Site } from "../policy/types.js";
import { Dispatcher } from "./dispatcher.js";
import { Outbox } from "./outbox.js";
import { Pipeline } from "./pipeline.js";
import { Repeats, requestIdOf } from "./repeats.js";
import { isId, isOperation, readPath } from "./requests.js";
import { type Attachments, type Batch, readBatch, Transport } from "./transport.js";
import { inTurn, type Job } from "./turns.js";
import { Crossing, type Incoming, newIncoming } from "./values/crossing.js";
import { Stubs } from "./values/stubs.js";

/** A document, as the browser describes it. */
export type Peer = Omit<Caller, "signal"> & Site;

export interface ConnectionStats {
  handles: number;
  callbacks: number;
  pending: number;
}

/** One document's asynchronous route to a host, over any transport. */
export class Connection {
  readonly caller: Caller;
  readonly #ended = new AbortController();
  readonly #transport: Transport;
  readonly #outbox: Outbox;
  readonly #holdings: Holdings;
  readonly #stubs: Stubs;
  readonly #crossing: Crossing;
  readonly #dispatcher: Dispatcher;
  /** What the transport held when the budget was last told. */
  #inTransport = 0;
  /** As the signal says, which costs a call into the browser. */
  #hasEnded = false;

  /** `post` sends one chunk to the relay. With `clones`, its port carries bytes as they are. */
  constructor(
    membrane: Membrane,
    { framed, ...identity }: Peer,
    post: (chunk: Packet) => void,
    clones = false,
  ) {
    this.caller = Object.freeze({ ...identity, signal: this.#ended.signal });
    const receiver = {
      batch: (batch: Batch) => this.#enqueue(batch),
      fault: (error: unknown) => this.#dropBatch(error),
    };
    this.#transport = new Transport(post, receiver, membrane.limits.bytes, clones);
    const outbox = (this.#outbox = new Outbox(this.#transport));
    this.#holdings = new Holdings(
      membrane,
      this.caller,
      { origin: identity.origin, framed, from: identity.from },
      {
        wraps: (value) => this.#wraps(value),
        callbackOf: (value) => this.#stubs.find(value)?.callback,
        handleDied: ({ id }) => outbox.send(`["dead",${id}]`),
        listening: ({ requestId }) => outbox.send(`["listening",${requestId}]`),
        unlistened: ({ requestId }, cause) =>
          outbox.send(
            `["unlisten",${requestId}${cause ? `,${this.#crossing.failureToPage(cause).text}` : ""}]`,
          ),
      },
    );
    this.#stubs = new Stubs(this.#holdings, {
      invoke: (callId, id, args, trails) => this.#invoke(callId, id, args, trails),
      release: (id, count) => outbox.send(`["release",${id},${count}]`),
    });
    this.#crossing = new Crossing(this.#holdings, this.#stubs);
    this.#dispatcher = new Dispatcher(this.#holdings, this.#crossing, outbox);
  }

  get stats(): ConnectionStats {
    const pending = this.#dispatcher.pending + this.#stubs.unanswered;
    return { handles: this.#holdings.handles.size, callbacks: this.#stubs.size, pending };
  }

  /** Whether the page would lose something if the host stopped now. */
  get busy(): boolean {
    const { listeners, handles } = this.#holdings;
    return this.stats.pending + listeners.size + handles.streams > 0;
  }

  /** Its origin sends faster than the host reads, and has had too much held for it. It must be cut off. */
  get isFlooded(): boolean {
    const { budget, membrane } = this.#holdings;
    return (
      this.#transport.isFlooded || budget.unread > 2 * Math.max(membrane.limits.bytes, DEFAULT_LIMITS.bytes)
    );
  }

  receiveFromRelay(chunk: string | readonly unknown[]): void {
    if (this.#hasEnded) return;
    this.#transport.receiveFromRelay(chunk);
    this.#countTransport(this.#transport.held);
  }

  receiveFromLane(packet: unknown): void {
    if (this.#hasEnded) return;
    this.#transport.receiveFromLane(packet);
    this.#countTransport(this.#transport.held);
  }

  switchTo(lane: (packet: Packet) => void): void {
    this.#transport.switchTo(lane);
  }

  /** The page is gone. What it sent before that still runs, and then all that it held is freed. */
  close(): void {
    inTurn(this.caller.origin, () => (this.cutOff(), true));
  }

  /** Ends it at once. */
  cutOff(): void {
    if (this.#hasEnded) return;
    const reason = new BridgeError("DEAD_OBJECT", "can't access dead object: the page is gone");
    this.#countTransport(0);
    this.#outbox.close();
    this.#dispatcher.close();
    this.#holdings.close();
    this.#stubs.close(reason);
    this.#hasEnded = true;
    this.#ended.abort(reason);
  }

  #wraps(value: object): boolean {
    return this.#holdings.isGuarded(value) || (isReferenced(value) && !this.#crossing.copiesWeb(value));
  }

  #countTransport(held: number): void {
    this.#holdings.budget.unread += held - this.#inTransport;
    this.#inTransport = held;
  }

  #enqueue(batch: Batch): void {
    const { budget } = this.#holdings;
    const bytes = batch.held + 2 * OVERHEAD;
    let job: Job | undefined;
    budget.unread += bytes;
    inTurn(this.caller.origin, (isOver) => {
      if (!job) {
        budget.unread -= bytes;
        job = this.#open(batch);
      }
      return job(isOver);
    });
  }

  /** Reads a batch, and gives the job that works through its messages. */
  #open(batch: Batch): Job {
    const { budget, membrane } = this.#holdings;
    const { bytes, batchLength } = membrane.limits;
    let messages: readonly unknown[] = [];
    budget.refill();
    try {
      if (!this.#hasEnded) messages = readBatch(batch, bytes);
    } catch (error) {
      this.#dropBatch(error);
    }
    if (messages.length > batchLength) {
      this.#refuseAll(messages, overLimit("batchLength", batchLength));
      messages = [];
    }

    const pipeline = new Pipeline();
    const repeats = new Repeats(budget);
    let next = 0;
    let faulted = false;
    // Its answers leave together. A page refills what each reply frees, so a split would last for the whole burst.
    this.#outbox.hold();
    return (isOver) => {
      while (next < messages.length && !this.#hasEnded) {
        try {
          this.#receive(repeats.whole(messages[next++]), batch.attachments, pipeline);
        } catch (error) {
          if (!faulted) this.#fault(error);
          faulted = true;
        }
        if (next < messages.length && isOver()) return false;
      }
      pipeline.end();
      this.#outbox.letGo(this.#dispatcher.pending > 0);
      return true;
    };
  }

  #receive(message: readonly unknown[], attachments: Attachments | undefined, pipeline: Pipeline): void {
    if (!isId(message[1])) malformed("message");
    if (isOperation(message[0])) this.#dispatcher.accept(message[1], message, attachments, pipeline);
    else this.#note(message, message[1], attachments);
  }

  /** None of an overlong batch runs. Only as many requests are answered as a batch may hold. */
  #refuseAll(messages: readonly unknown[], error: BridgeError): void {
    this.#holdings.budget.charge(messages.length);
    for (const message of messages.slice(0, this.#holdings.membrane.limits.batchLength)) {
      const id = requestIdOf(message);
      if (isId(id)) this.#dispatcher.refuse(id, error, new Pipeline());
    }
    this.#fault(error);
  }

  /** A message that gets no answer. */
  #note(message: readonly unknown[], id: number, attachments: Attachments | undefined): void {
    const { handles, membrane } = this.#holdings;
    const [type, , body] = message;
    switch (type) {
      case "return":
      case "throw":
        return this.#settleCallback(id, type, message.length > 2 ? body : DONE, attachments);
      case "release":
        return handles.release(id, isId(body) ? body : malformed("release"));
      case "drop":
        return this.#stubs.drop(id);
      case "abort":
        return this.#stubs.abort(id, () => this.#receiveValue(body, attachments).value);
      case "revision":
        this.#crossing.revision = id;
        return;
      case "resume":
        return handles.reserve(id);
      case "restore":
        return this.#restore(id, readPath(body, membrane.limits));
    }
    malformed("message");
  }

  #invoke(callId: number, id: number, args: unknown[], trails: readonly Trail[]): void {
    try {
      const { text, attachments } = this.#crossing.argumentsToPage(args, trails);
      this.#outbox.send(`["invoke",${callId},${id},${text}]`, attachments);
    } catch (error) {
      if (error instanceof BodiesUnread) throw error;
      // An event's source ignores the rejection, and the listener would seem to have stopped.
      console.error(`cowbridge: a callback of ${labelOf(trails[0]!)} was not called`, error);
      throw error;
    }
  }

  /** A value that is not an operation's argument, so the gate has not seen the wrappers in it. */
  #receiveValue(node: unknown, attachments: Attachments | undefined): Incoming & { value: unknown } {
    const incoming = newIncoming();
    const value = this.#crossing.fromPage(node, attachments, incoming);
    if (incoming.wrappers.length > 0) this.#holdings.gate.accept(incoming.wrappers);
    return { ...incoming, value };
  }

  #settleCallback(
    id: number,
    type: "return" | "throw",
    node: unknown,
    attachments: Attachments | undefined,
  ): void {
    const call = this.#stubs.answered(id);
    try {
      // Decoded even if nobody waits, so that the callbacks in it are counted and later released.
      const { value, callbacks } = this.#receiveValue(node, attachments);
      if (!call) return;
      const heirs = callbacks.filter((heir) => heir !== call.sent.callback);
      if (heirs.length > 0) this.#holdings.callbacks.useAll(heirs, call.trails);
      const given = value === DONE ? undefined : value;
      if (type === "throw") call.reply.reject(given);
      else call.reply.resolve(call.sent.isStream ? value : given);
    } catch (error) {
      call?.reply.reject(error);
    }
  }

  /** Finds again, through the gate, what a path gave the page before the host restarted. */
  #restore(id: number, path: readonly string[]): void {
    const { budget, gate, handles, membrane } = this.#holdings;
    const { restoring } = this.#dispatcher;
    if (!budget.take() || restoring.size >= membrane.limits.inFlight) return;
    const keep = (outcome: Outcome): void => {
      const { value, threw } = outcome;
      if (!threw && isObject(value) && this.#wraps(value) && !gate.isDead(outcome))
        handles.restore(id, outcome);
    };
    // A failure leaves the id unknown, which the page meets as a dead object.
    void attempt(
      () => {
        const outcome = gate.run(gate.roots, path, { type: "get" });
        if (!(outcome instanceof Promise)) return keep(outcome);
        const restored = outcome.then(keep).catch(noop);
        restoring.set(
          id,
          restored.then(() => restoring.delete(id)),
        );
      },
      noop,
      noop,
    );
  }

  #dropBatch(error: unknown): void {
    this.#fault(
      error instanceof BridgeError ? error : new BridgeError("NOT_CLONEABLE", "Malformed batch on the wire"),
    );
  }

  #fault(error: unknown): void {
    this.#outbox.send(`["fault",0,${this.#crossing.failureToPage(error).text}]`);
  }
}
