// Ties each callback to the operations that it was passed to, and stops it when one is no longer allowed.
import { deadObject } from "../../page-sdk/wire/errors.js";
import { permissionDenied } from "../policy/deny.js";
import { isEventMethod } from "../gate/call-guards.js";
import type { Callback, CallbackTable, Standing } from "./callbacks.js";
import { type Listener, ListenerTable } from "./listeners.js";
import type { Reach } from "../gate/operation.js";

export interface SubscriptionPeer {
  /** The page is to repeat this request for the next host. */
  listening(requestId: number): void;
  /** No longer. With `cause`, the page did not ask for that. */
  unlisten(requestId: number, cause?: Error): void;
}

export class Subscriptions {
  readonly #callbacks: CallbackTable;
  readonly #listeners: ListenerTable;
  readonly #peer: SubscriptionPeer;

  constructor(callbacks: CallbackTable, limit: number, peer: SubscriptionPeer) {
    this.#callbacks = callbacks;
    this.#listeners = new ListenerTable(callbacks, limit);
    this.#peer = peer;
  }

  get listeners(): number {
    return this.#listeners.size;
  }

  /** Lets privileged code call the callbacks of an allowed operation. Returns what to do when it ends. */
  admit(
    requestId: number,
    callbacks: readonly Callback[],
    args: readonly unknown[],
    standing: Standing,
    { receiver: event, key }: Reach,
  ): ((succeeded: boolean) => void) | undefined {
    const found = event && isEventMethod(key) ? this.#listeners.identify(args) : undefined;
    this.allow(
      callbacks.filter((callback) => callback !== found?.callback),
      standing,
      event,
    );
    if (!found || key === "hasListener") return undefined;

    if (key === "removeListener") {
      const listener = this.#listeners.find(event!, found.callback, found.identity);
      return (succeeded) => {
        if (!succeeded || !listener?.times) return;
        // The page's own call took one registration off.
        this.#listeners.undo(listener);
        this.#listeners.remove(listener);
        this.#peer.unlisten(listener.requestId);
      };
    }
    const listener = this.#listeners.add({ ...standing, ...found, requestId, event: event!, args, times: 0 });
    return (succeeded) => {
      if (!succeeded) this.#listeners.undo(listener);
      else if (listener.times > 0 && listener.requestId === requestId) this.#peer.listening(requestId);
    };
  }

  allow(callbacks: readonly Callback[], standing: Standing, holder?: object): void {
    for (const callback of callbacks) {
      this.#callbacks.stand(callback, standing.route.text, standing);
      if (holder) callback.holders.add(holder);
    }
  }

  /** The page released a callback. */
  drop(callback: Callback): void {
    for (const listener of this.#listeners.all(callback)) this.#stop(listener);
    this.#callbacks.kill([callback]);
  }

  review(revoked: object | undefined): void {
    for (const listener of this.#listeners.all()) {
      const isDead = listener.route.revoked || listener.event === revoked;
      if (isDead) this.#stop(listener, deadObject());
      else if (!listener.permit.holds()) this.#stop(listener, stopped(listener));
    }
    // Other callbacks cannot be taken back from one holder, so one lapsed standing ends them all.
    const lapsed = this.#callbacks.all().filter((callback) => {
      if (revoked && callback.holders.has(revoked)) return true;
      return [...callback.standings.values()].some(({ permit, route }) => route.revoked || !permit.holds());
    });
    for (const listener of lapsed.flatMap((callback) => this.#listeners.all(callback))) {
      this.#stop(listener, stopped(listener));
    }
    this.#callbacks.kill(lapsed, deadObject());
  }

  close(): void {
    for (const listener of this.#listeners.all()) this.#listeners.remove(listener);
  }

  #stop(listener: Listener, cause?: Error): void {
    this.#listeners.remove(listener);
    this.#peer.unlisten(listener.requestId, cause);
  }
}

function stopped({ permit }: Listener): Error {
  const error = permissionDenied("addListener");
  error.message += `: the listener added by ${permit.route.text} was removed`;
  return error;
}
