// A page's functions, streams and signals on the asynchronous route, as privileged code holds them.
import { soon } from "../../../page-sdk/wire/builtins.js";
import { deadObject, overLimit } from "../../../page-sdk/wire/errors.js";
import { streamOf } from "../../../page-sdk/wire/streams.js";
import { BodiesUnread } from "../../../page-sdk/wire/web-encode.js";
import { sizeOf } from "../../gate/parts/page-data.js";
import type { Trail } from "../../gate/trail.js";
import type { Callback } from "../../membrane/callbacks.js";
import type { Holdings } from "../../membrane/holdings.js";
import { Reply } from "./reply.js";

export type Stub = (...args: unknown[]) => Promise<unknown>;

/** A function or stream that the page has sent. */
interface Sent {
  readonly id: number;
  readonly callback: Callback;
  /** How often the page has sent it. */
  count: number;
  stub: WeakRef<Stub> | undefined;
  isStream: boolean;
  hasLapsed: boolean;
}

export interface StubPeer {
  /** Sends a call. With `callId` 0, no answer is wanted. */
  invoke(callId: number, id: number, args: unknown[], trails: readonly Trail[]): void;
  release(id: number, count: number): void;
}

/** A call that the page has yet to answer. */
interface Unanswered {
  readonly sent: Sent;
  readonly trails: readonly Trail[];
  readonly reply: Reply;
}

const UNANSWERED_BYTES = 128;
const SIGNAL_BYTES = 256;

export class Stubs {
  readonly #holdings: Holdings;
  readonly #limit: number;
  readonly #peer: StubPeer;
  readonly #byId = new Map<unknown, Sent>();
  readonly #byStub = new WeakMap<object, Sent>();
  /** For a copy of a page's object: the stubs in it that call another when they are called on it. */
  readonly #methods = new WeakMap<object, Map<object, Stub>>();
  readonly #signals = new Map<unknown, { controller: AbortController; bytes: number }>();
  readonly #unanswered = new Map<unknown, Unanswered>();
  readonly #registry = new FinalizationRegistry<Sent>(({ stub, callback }) => {
    if (!stub?.deref()) this.#holdings.callbacks.end(callback);
  });
  #lastCallId = 0;
  #willSweep = false;

  constructor(holdings: Holdings, peer: StubPeer) {
    this.#holdings = holdings;
    this.#limit = holdings.membrane.limits.callbacks;
    this.#peer = peer;
  }

  get size(): number {
    return this.#byId.size + this.#signals.size;
  }

  get unanswered(): number {
    return this.#unanswered.size;
  }

  /** The id and the callback behind one of this page's stubs. */
  find(stub: unknown): Pick<Sent, "id" | "callback"> | undefined {
    return typeof stub === "function" ? this.#byStub.get(stub) : undefined;
  }

  /** The same id gives the same function, for as long as privileged code holds it. */
  receive(id: number, times: number, into: Callback[]): Stub {
    const sent = this.#byId.get(id) ?? this.#add(id, times);
    sent.count += times;
    into.push(sent.callback);
    return sent.stub?.deref() ?? this.#stubFor(sent);
  }

  /** One function is one stub in every copy, so the page gives a second one for each further `this`. */
  bind(copy: object, stub: object, second: Stub): void {
    this.#methods.set(copy, (this.#methods.get(copy) ?? new Map<object, Stub>()).set(stub, second));
  }

  receiveStream(id: number, kind: unknown, into: Callback[]): object {
    const pull = this.receive(id, 1, into);
    const sent = this.#byId.get(id)!;
    sent.isStream = true;
    return streamOf(pull, kind, () => this.#holdings.callbacks.end(sent.callback));
  }

  signalOf(id: number): AbortSignal {
    return this.#signal(id).controller.signal;
  }

  /** The signal keeps the reason, so that counts against the budget. One that cannot be had is replaced by why. */
  abort(id: number, readReason: () => unknown): void {
    const signal = this.#signal(id);
    try {
      const reason = readReason();
      const bytes = signal.controller.signal.aborted ? 0 : sizeOf(reason);
      this.#holdings.budget.keep(bytes);
      signal.bytes += bytes;
      signal.controller.abort(reason);
    } catch (error) {
      signal.controller.abort(error);
    }
  }

  /** The page is done with a callback or a signal. */
  drop(id: unknown): void {
    const sent = this.#byId.get(id);
    if (sent) return this.#holdings.drop(sent.callback);
    this.#holdings.budget.free(this.#signals.get(id)?.bytes ?? 0);
    this.#signals.delete(id);
  }

  /** Takes the call that the page is answering. */
  answered(callId: unknown): Unanswered | undefined {
    const call = this.#unanswered.get(callId);
    if (call) this.#holdings.budget.free(UNANSWERED_BYTES, call.trails);
    this.#unanswered.delete(callId);
    return call;
  }

  close(reason: unknown): void {
    for (const callId of this.#unanswered.keys()) this.answered(callId)!.reply.reject(reason);
    for (const [id, { controller }] of this.#signals) {
      this.drop(id);
      controller.abort(reason);
    }
  }

  #add(id: number, times: number): Sent {
    try {
      if (this.size >= this.#limit) throw overLimit("callbacks", this.#limit);
      const callback = this.#holdings.callbacks.add((lapsed) => this.#ended(sent, lapsed));
      const sent: Sent = { id, callback, count: 0, stub: undefined, isStream: false, hasLapsed: false };
      this.#byId.set(id, sent);
      return sent;
    } catch (error) {
      this.#peer.release(id, times);
      throw error;
    }
  }

  #signal(id: number): { controller: AbortController; bytes: number } {
    if (!this.#signals.has(id)) {
      if (this.size >= this.#limit) throw overLimit("callbacks", this.#limit);
      this.#holdings.budget.keep(SIGNAL_BYTES);
      this.#signals.set(id, { controller: new AbortController(), bytes: SIGNAL_BYTES });
    }
    return this.#signals.get(id)!;
  }

  #ended(sent: Sent, lapsed: boolean): void {
    this.#byId.delete(sent.id);
    this.#peer.release(sent.id, sent.count);
    sent.hasLapsed = lapsed;
    if (!lapsed || this.#willSweep) return;
    // Once for all that one review ends.
    this.#willSweep = true;
    void soon(() => {
      this.#willSweep = false;
      for (const [callId, call] of this.#unanswered) {
        if (call.sent.hasLapsed) this.answered(callId)!.reply.reject(deadObject());
      }
    });
  }

  #stubFor(sent: Sent): Stub {
    // An earlier stub was collected, so nothing that it was passed to can call this one.
    this.#holdings.callbacks.forget(sent.callback);
    const call = (self: unknown, args: unknown[]): Promise<unknown> => {
      const second = this.#methods.get(self as object)?.get(stub);
      if (second) return second(...args);
      const reply = new Reply();
      this.#tryCall(sent, args, reply, true);
      return reply.promise;
    };
    // A method has a `this`, and cannot be constructed.
    const { stub }: { stub: Stub } = {
      stub(...args) {
        return call(this, args);
      },
    };
    sent.stub = new WeakRef(stub);
    this.#byStub.set(stub, sent);
    this.#registry.register(stub, sent);
    return stub;
  }

  #tryCall(sent: Sent, args: unknown[], reply: Reply, mayWait: boolean): void {
    try {
      this.#call(sent, args, reply);
    } catch (error) {
      if (mayWait && error instanceof BodiesUnread)
        error.afterReading(() => this.#tryCall(sent, args, reply, false));
      else reply.reject(error);
    }
  }

  #call(sent: Sent, args: unknown[], reply: Reply): void {
    const { budget, callbacks } = this.#holdings;
    const trails = callbacks.trailsOf(sent.callback);
    try {
      if (this.#unanswered.size >= this.#limit) throw overLimit("callbacks", this.#limit);
      budget.keep(UNANSWERED_BYTES, trails);
    } catch (error) {
      // A page that never answers still gets its events, but the host stops keeping track.
      this.#peer.invoke(0, sent.id, args, trails);
      throw error;
    }
    const callId = ++this.#lastCallId;
    this.#unanswered.set(callId, { sent, trails, reply });
    try {
      this.#peer.invoke(callId, sent.id, args, trails);
    } catch (error) {
      this.answered(callId);
      throw error;
    }
  }
}
