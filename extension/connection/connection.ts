import { attempt, isObject, noop } from "../../page-sdk/wire/builtins.js";
import { malformed } from "../../page-sdk/wire/decode.js";
import { BridgeError, overLimit } from "../../page-sdk/wire/errors.js";
import { DONE } from "../../page-sdk/wire/messages.js";
import type { Site } from "../policy/types.js";
import { CallbackTable } from "../membrane/callbacks.js";
import type { Caller } from "../gate/caller.js";
import { Crossing, type Incoming, newIncoming, wraps } from "../membrane/crossing.js";
import { Dispatcher } from "./dispatcher.js";
import { Gate } from "../gate/gate.js";
import { HandleTable } from "../membrane/handles.js";
import { type Attachments, Link } from "./link.js";
import type { Membrane } from "../membrane/membrane.js";
import type { Outcome } from "../gate/operation.js";
import { Outbox } from "./outbox.js";
import { Pipeline } from "./pipeline.js";
import type { Budget } from "../membrane/rates.js";
import { isId, isOperation, readPath } from "./requests.js";
import { Subscriptions } from "../membrane/subscriptions.js";

/** A document, as the browser describes it. */
export type Peer = Omit<Caller, "signal"> & Site;

export interface ConnectionStats {
  handles: number;
  callbacks: number;
  pending: number;
}

/** One document's asynchronous route to a host, over any transport. */
export class Connection {
  readonly link: Link;
  readonly caller: Caller;
  readonly #membrane: Membrane;
  readonly #ended = new AbortController();
  readonly #budget: Budget;
  readonly #outbox: Outbox;
  readonly #gate: Gate;
  readonly #handles: HandleTable;
  readonly #callbacks: CallbackTable;
  readonly #subscriptions: Subscriptions;
  readonly #crossing: Crossing;
  readonly #dispatcher: Dispatcher;

  constructor(membrane: Membrane, { framed, ...identity }: Peer, post: (chunk: string) => void) {
    const { limits } = membrane;
    this.#membrane = membrane;
    this.caller = Object.freeze({ ...identity, signal: this.#ended.signal });
    this.link = new Link(
      post,
      {
        batch: (messages, attachments) =>
          outbox.gather(() => {
            this.#receive(messages, attachments);
            return this.#dispatcher.pending > 0;
          }),
        fault: (error) =>
          this.#fault(
            error instanceof BridgeError
              ? error
              : new BridgeError("NOT_CLONEABLE", "Malformed batch on the wire"),
          ),
      },
      limits.bytes,
    );
    const budget = (this.#budget = membrane.budgetOf(identity.origin));
    const outbox = (this.#outbox = new Outbox(this.link));
    const handles = (this.#handles = new HandleTable(limits.handles));
    const gate = (this.#gate = new Gate(membrane, {
      caller: this.caller,
      site: { origin: identity.origin, framed },
      wraps,
      review: (revoked) => this.#review(revoked),
    }));
    this.#callbacks = new CallbackTable(limits.callbacks, {
      invoke: (callId, callback, args, { permit, route }) => {
        const outcome: Outcome = { value: args, routes: [route], threw: false, source: "result", permit };
        try {
          const { text, attachments } = crossing.toPage(outcome, true);
          outbox.send(`["invoke",${callId},${callback.id},${text}]`, attachments);
        } catch (error) {
          // An event's source ignores the rejection, and the listener would seem to have stopped.
          console.error(`cowbridge: a callback of ${permit.route.text} was not called`, error);
          throw error;
        }
      },
      release: ({ id, count }) => outbox.send(`["release",${id},${count}]`),
    });
    const crossing = (this.#crossing = new Crossing(membrane, budget, handles, this.#callbacks));
    const subscriptions = (this.#subscriptions = new Subscriptions(this.#callbacks, limits.callbacks, {
      listening: (id) => outbox.send(`["listening",${id}]`),
      unlisten: (id, cause) =>
        outbox.send(`["unlisten",${id}${cause ? `,${crossing.failureToPage(cause).text}` : ""}]`),
    }));
    this.#dispatcher = new Dispatcher({ membrane, budget, gate, handles, crossing, subscriptions, outbox });
  }

  get stats(): ConnectionStats {
    const pending = this.#dispatcher.pending + this.#callbacks.pending;
    return { handles: this.#handles.size, callbacks: this.#callbacks.size, pending };
  }

  /** Whether the page would lose something if the host stopped now. */
  get busy(): boolean {
    return this.stats.pending + this.#subscriptions.listeners + this.#handles.streams > 0;
  }

  close(): void {
    if (this.#ended.signal.aborted) return;
    const reason = new BridgeError("DEAD_OBJECT", "can't access dead object: the page is gone");
    this.#outbox.close();
    this.#gate.close();
    this.#dispatcher.close();
    this.#subscriptions.close();
    for (const handle of this.#handles.all()) this.#handles.remove(handle);
    this.#callbacks.close(reason);
    this.#ended.abort(reason);
  }

  #receive(messages: readonly unknown[], attachments: Attachments | undefined): void {
    const { batchLength } = this.#membrane.limits;
    const pipeline = new Pipeline();
    let faulted = false;
    this.#budget.refill();
    if (messages.length > batchLength)
      return this.#refuseAll(messages, overLimit("batchLength", batchLength));
    for (const message of messages) {
      if (this.#ended.signal.aborted) return;
      try {
        if (!Array.isArray(message) || !isId(message[1])) malformed("message");
        if (isOperation(message[0])) this.#dispatcher.accept(message[1], message, attachments, pipeline);
        else this.#note(message as unknown[], message[1], attachments);
      } catch (error) {
        if (!faulted) this.#fault(error);
        faulted = true;
      }
    }
  }

  /** None of an overlong batch runs. Only as many requests are answered as a batch may hold. */
  #refuseAll(messages: readonly unknown[], error: BridgeError): void {
    this.#budget.charge(messages.length);
    for (const message of messages.slice(0, this.#membrane.limits.batchLength)) {
      if (!Array.isArray(message) || !isOperation(message[0]) || !isId(message[1])) continue;
      this.#dispatcher.refuse(message[1], error, new Pipeline());
    }
    this.#fault(error);
  }

  /** A message that gets no answer. */
  #note(message: readonly unknown[], id: number, attachments: Attachments | undefined): void {
    const [type, , body] = message;
    switch (type) {
      case "return":
      case "throw":
        return this.#settleCallback(id, type, message.length > 2 ? body : DONE, attachments);
      case "release":
        return this.#handles.release(id, isId(body) ? body : malformed("release"));
      case "drop": {
        const callback = this.#callbacks.get(id);
        return callback ? this.#subscriptions.drop(callback) : this.#callbacks.forgetSignal(id);
      }
      case "abort": {
        const controller = this.#callbacks.controllerOf(id);
        try {
          return controller.abort(this.#receiveValue(body, attachments).value);
        } catch (error) {
          return controller.abort(error);
        }
      }
      case "resume":
        return this.#handles.reserve(id);
      case "restore":
        return this.#restore(id, readPath(body, this.#membrane.limits));
    }
    malformed("message");
  }

  /** A value that is not an operation's argument, so the gate does not see the wrappers in it. */
  #receiveValue(node: unknown, attachments: Attachments | undefined): Incoming & { value: unknown } {
    const incoming = newIncoming();
    const value = this.#crossing.fromPage(node, attachments, incoming);
    this.#gate.accept(incoming.wrappers);
    return { ...incoming, value };
  }

  #settleCallback(
    id: number,
    type: "return" | "throw",
    node: unknown,
    attachments: Attachments | undefined,
  ): void {
    const awaited = this.#callbacks.answered(id);
    try {
      // Decoded even if nobody waits, so that the callbacks in it are counted and later released.
      const { value, callbacks } = this.#receiveValue(node, attachments);
      if (!awaited) return;
      this.#subscriptions.allow(callbacks, awaited.standing);
      const given = value === DONE ? undefined : value;
      if (type === "throw") awaited.reply.reject(given);
      else awaited.reply.resolve(awaited.callback.isStream ? value : given);
    } catch (error) {
      awaited?.reply.reject(error);
    }
  }

  /** Finds again, through the gate, what a path gave the page before the host restarted. */
  #restore(id: number, path: readonly string[]): void {
    const { restoring } = this.#handles;
    if (!this.#budget.take() || restoring.size >= this.#membrane.limits.inFlight) return;
    const keep = (outcome: Outcome): void => {
      const { value, threw } = outcome;
      if (threw || !isObject(value) || !wraps(value) || this.#gate.isDead(outcome)) return;
      this.#handles.restore(id, outcome);
    };
    // A failure leaves the id unknown, which the page meets as a dead object.
    void attempt(
      () => {
        const outcome = this.#gate.run(this.#gate.roots, path, { type: "get" });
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

  #review(revoked: object | undefined): void {
    this.#subscriptions.review(revoked);
    this.#dispatcher.review();
    for (const handle of this.#handles.all()) {
      if (!this.#gate.isDead(handle) && handle.stream?.permit.holds() !== false) continue;
      this.#handles.remove(handle);
      this.#outbox.send(`["dead",${handle.id}]`);
    }
  }

  #fault(error: unknown): void {
    this.#outbox.send(`["fault",0,${this.#crossing.failureToPage(error).text}]`);
  }
}
