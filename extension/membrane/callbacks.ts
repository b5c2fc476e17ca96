import { deadObject, overLimit } from "../../page-sdk/wire/errors.js";
import { streamOf } from "../../page-sdk/wire/streams.js";
import { permissionDenied } from "../policy/deny.js";
import { Reply } from "../connection/reply.js";
import { type Permit, Route } from "../gate/route.js";

/** One reason that a callback may be called: an allowed operation that it was passed to. */
export interface Standing {
  readonly permit: Permit;
  /** Where its arguments stand in the policy. */
  readonly route: Route;
}

export type Stub = (...args: unknown[]) => Promise<unknown>;

/** A page's function, as the host knows it. */
export interface Callback {
  readonly id: number;
  /** How often the page has sent it. */
  count: number;
  stub: WeakRef<Stub> | undefined;
  /** By path, and by listener for `addListener`, which can be taken back. */
  readonly standings: Map<unknown, Standing>;
  /** The objects whose methods got it. */
  readonly holders: WeakSet<object>;
  /** Every standing at once, until one changes. */
  combined: Standing | undefined;
  isStream: boolean;
  dead: boolean;
}

export interface CallbackPeer {
  /** Sends a call. With id 0, no answer is wanted. */
  invoke(callId: number, callback: Callback, args: unknown[], standing: Standing): void;
  release(callback: Callback): void;
}

/** A call that the page has yet to answer. */
interface Awaited {
  readonly callback: Callback;
  readonly standing: Standing;
  readonly reply: Reply;
}

/** The functions, streams and signals that one page has passed. */
export class CallbackTable {
  readonly #limit: number;
  readonly #peer: CallbackPeer;
  readonly #byId = new Map<unknown, Callback>();
  readonly #byStub = new WeakMap<object, Callback>();
  readonly #controllers = new Map<unknown, AbortController>();
  readonly #awaited = new Map<unknown, Awaited>();
  readonly #registry = new FinalizationRegistry<Callback>((callback) => {
    if (!callback.stub?.deref()) this.#release(callback);
  });
  #lastCallId = 0;

  constructor(limit: number, peer: CallbackPeer) {
    this.#limit = limit;
    this.#peer = peer;
  }

  get size(): number {
    return this.#byId.size + this.#controllers.size;
  }

  /** Calls that the page has yet to answer. */
  get pending(): number {
    return this.#awaited.size;
  }

  all(): Callback[] {
    return [...this.#byId.values()];
  }

  get(id: unknown): Callback | undefined {
    return this.#byId.get(id);
  }

  of(stub: unknown): Callback | undefined {
    return this.#byStub.get(stub as object);
  }

  idOf(stub: object): number | undefined {
    const callback = typeof stub === "function" ? this.#byStub.get(stub) : undefined;
    return callback?.id;
  }

  /** The same id gives the same function, for as long as privileged code holds it. */
  receive(id: number, times: number, into: Callback[]): Stub {
    let callback = this.#byId.get(id);
    if (!callback) {
      callback = {
        id,
        count: 0,
        stub: undefined,
        standings: new Map(),
        holders: new WeakSet(),
        combined: undefined,
        isStream: false,
        dead: false,
      };
      if (this.size >= this.#limit) {
        this.#peer.release({ ...callback, count: times });
        throw overLimit("callbacks", this.#limit);
      }
      this.#byId.set(id, callback);
    }
    callback.count += times;
    into.push(callback);
    return callback.stub?.deref() ?? this.#stubFor(callback);
  }

  receiveStream(id: number, kind: unknown, into: Callback[]): object {
    const pull = this.receive(id, 1, into);
    const callback = this.#byId.get(id)!;
    callback.isStream = true;
    return streamOf(pull, kind, () => this.#release(callback));
  }

  controllerOf(id: number): AbortController {
    let controller = this.#controllers.get(id);
    if (!controller) {
      if (this.size >= this.#limit) throw overLimit("callbacks", this.#limit);
      this.#controllers.set(id, (controller = new AbortController()));
    }
    return controller;
  }

  forgetSignal(id: unknown): void {
    this.#controllers.delete(id);
  }

  stand(callback: Callback, key: unknown, standing: Standing | undefined): void {
    if (standing && callback.standings.size >= this.#limit) throw overLimit("callbacks", this.#limit);
    if (standing) callback.standings.set(key, standing);
    else callback.standings.delete(key);
    callback.combined = undefined;
  }

  /** Takes the call that the page is answering. */
  answered(callId: unknown): Awaited | undefined {
    const awaited = this.#awaited.get(callId);
    this.#awaited.delete(callId);
    return awaited;
  }

  /** Makes callbacks dead. With `error`, their unanswered calls fail too. */
  kill(callbacks: readonly Callback[], error?: unknown): void {
    for (const callback of callbacks) this.#release(callback);
    if (!error || callbacks.length === 0) return;
    const killed = new Set(callbacks);
    for (const [callId, awaited] of this.#awaited) {
      if (killed.has(awaited.callback)) this.answered(callId)!.reply.reject(error);
    }
  }

  close(reason: unknown): void {
    this.kill(this.all());
    for (const awaited of this.#awaited.values()) awaited.reply.reject(reason);
    this.#awaited.clear();
    for (const controller of this.#controllers.values()) controller.abort(reason);
    this.#controllers.clear();
  }

  #release(callback: Callback): void {
    if (callback.dead) return;
    callback.dead = true;
    callback.standings.clear();
    callback.combined = undefined;
    this.#byId.delete(callback.id);
    this.#peer.release(callback);
  }

  #stubFor(callback: Callback): Stub {
    const stub: Stub = (...args) => {
      const reply = new Reply();
      try {
        this.#call(callback, args, reply);
      } catch (error) {
        reply.reject(error);
      }
      return reply.promise;
    };
    callback.stub = new WeakRef(stub);
    this.#byStub.set(stub, callback);
    this.#registry.register(stub, callback);
    return stub;
  }

  #call(callback: Callback, args: unknown[], reply: Reply): void {
    if (callback.dead) throw deadObject();
    const standing = (callback.combined ??= combine([...callback.standings.values()]));
    if (!standing) throw permissionDenied();
    // A page that never answers still gets its events, but the host stops keeping track.
    const callId = this.#awaited.size < this.#limit ? ++this.#lastCallId : 0;
    this.#peer.invoke(callId, callback, args, standing);
    if (!callId) throw overLimit("callbacks", this.#limit);
    this.#awaited.set(callId, { callback, standing, reply });
  }
}

/** Nothing tells which of its standings a call is for, so it gets only what all of them allow. */
function combine(standings: Standing[]): Standing | undefined {
  const first = standings[0];
  return first && { permit: first.permit, route: Route.meet(standings.map((standing) => standing.route)) };
}
