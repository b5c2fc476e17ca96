// Turns operations into requests, and keeps them going from one host to the next.
import { each, NONE, parse, Promise, push, SafeMap, soon } from "../wire/builtins.js";
import { primitivesText } from "../wire/primitives.js";
import { type BridgeError, deadObject, outcomeUnknown } from "../wire/errors.js";
import type { Operation } from "../wire/messages.js";
import { createCallbacks } from "./callbacks.js";
import { release, use } from "./disposal.js";
import { createEmitter, type Emitter } from "./emitter.js";
import { createHandles } from "./handles.js";
import { createInbox, type HostMessage } from "./inbox.js";
import { type Listeners, restoreListeners } from "./listeners.js";
import { createOutbox } from "./outbox.js";
import { type Owner, Ref, refOf } from "./ref.js";
import { handleFailure, limitTime, type PromiseClass, Request, type Written } from "./request.js";
import type { OpenTransport } from "./transport.js";
import { type Tables, writeValue } from "./values.js";

export interface ClientSettings {
  readonly callPromise?: Owner["callPromise"];
  readonly callTimeout: number | undefined;
  readonly findOwnValue?: Tables["findOwnValue"];
}

/** What every client has, whatever its transport. */
export interface ClientCore {
  readonly remote: object;
  readonly on: Emitter["on"];
  request(rights: unknown): Promise<unknown>;
  ready(): Promise<void>;
  close(): void;
}

/** The open clients that have been passed a function or a signal, which `release` has to look for. */
export const lenders = new SafeMap<Owner, true>();

export function startClient(openTransport: OpenTransport, settings: ClientSettings): ClientCore {
  const { callPromise, callTimeout, findOwnValue } = settings;
  const { on, emit } = createEmitter();
  const owner: Owner = { callPromise, request, release: releaseValue, use, emit };
  const outbox = createOutbox(resend, (value) => write(value, "result"));
  const handles = createHandles(outbox.note);
  const callbacks = createCallbacks(outbox.note, (id, reason) => inbox.reply("abort", id, reason));
  const tables: Tables = { owner, handles, callbacks, findOwnValue };
  const listeners: Listeners = new SafeMap();
  const inbox = createInbox({ tables, outbox, listeners, resend, write });
  /** For each `ready()` that waits, what settles it. */
  let readiness: ((error?: BridgeError) => void)[] = [];
  let closed: BridgeError | undefined;
  let hasLostHost = false;
  /** Listeners on their way back, which the "reconnect" event waits for. */
  let restoring = 0;

  function write(value: unknown, label: "arguments" | "result"): Written {
    const written = writeValue(tables, value, outbox.limits.depth, label);
    if (written.held.length > 0 && !closed) lenders.set(owner, true);
    return written;
  }

  function request(
    operation: Operation,
    { base, start }: Ref,
    path: readonly string[],
    values?: unknown[],
    promiseClass?: PromiseClass,
  ): Request {
    let made: Request | undefined;
    try {
      if (start.released) throw deadObject();
      const simple = values && primitivesText(values);
      const written = values && !simple ? write(values, "arguments") : undefined;
      made = new Request(
        operation,
        base,
        path,
        simple ? `[${simple}]` : written?.text,
        written,
        promiseClass,
      );
      if (start.thenable) handleFailure(base as Request);
      if (base) made.pin(base);
      if (closed) throw closed;
      outbox.add(made);
      transport.need();
      if (callTimeout !== undefined && operation !== "pull") limitTime(made, callTimeout);
    } catch (error) {
      made ??= new Request(operation, base, path, "", undefined, promiseClass);
      made.settle(true, error);
    }
    return made;
  }

  /** Takes a request that had to wait. It is queued even if it can only fail, so that a chain needs no stack. */
  function resend(waited: Request): void {
    outbox.add(waited);
    if (closed) void soon(() => outbox.failQueued(closed!));
    else transport.need();
  }

  function releaseValue(value: object): void {
    const ref = refOf(value);
    if (ref) release(ref);
    else callbacks.drop(value);
  }

  function settleReadiness(error?: BridgeError): void {
    const waiting = readiness;
    readiness = [];
    each(waiting, (settle) => settle(error));
  }

  function onRestored(): void {
    restoring--;
    if (restoring === 0 && outbox.post) emit("reconnect");
  }

  function loseHost(batchesDelivered: number, error: BridgeError): void {
    outbox.post = undefined;
    outbox.recover(batchesDelivered, error);
    inbox.forgetHost();
  }

  function close(error: BridgeError): void {
    if (closed) return;
    outbox.flush();
    closed = error;
    lenders.delete(owner);
    transport.close();
    loseHost(Infinity, error.code === "DEAD_OBJECT" ? outcomeUnknown("The bridge was closed") : error);
    outbox.failQueued(error);
    callbacks.clear();
    settleReadiness(error);
    emit("disconnect", error);
  }

  const transport = openTransport({
    up(limits, post, revision) {
      outbox.limits = limits;
      outbox.revision = revision;
      outbox.post = post;
      handles.restore();
      if (hasLostHost && restoring === 0) emit("reconnect");
      settleReadiness();
      outbox.flush();
    },
    batch(text, attached) {
      each(parse(text) as HostMessage[], (message) => inbox.receive(message, attached));
    },
    pause() {
      outbox.post = undefined;
    },
    down(batchesDelivered, error) {
      hasLostHost = true;
      loseHost(batchesDelivered, error);
      restoring += listeners.size;
      restoreListeners(listeners, outbox, emit, onRestored);
      callbacks.clear();
      emit("disconnect", error);
      if (!closed && (outbox.busy() || readiness.length > 0)) transport.need();
    },
    refused(error) {
      loseHost(Infinity, error);
      outbox.failQueued(error);
      settleReadiness(error);
    },
    absent(error) {
      outbox.failQueued(error, (waiting) => waiting.restores === true && !waiting.settled);
      settleReadiness(error);
    },
    end: close,
    usable: settleReadiness,
    isWaiting: () => outbox.busy() || listeners.size > 0 || readiness.length > 0,
  });

  const root = new Ref(owner, undefined, "handle");
  return {
    remote: root.proxy,
    on,
    request: (rights) => request("request", root, NONE, [rights]).promise,
    ready: () =>
      new Promise((resolve, reject) => {
        if (closed) return reject(closed);
        if (outbox.post) return resolve();
        push(readiness, (error) => (error ? reject(error) : resolve()));
        transport.need();
      }),
    close: () => close(deadObject()),
  };
}
