// Turns operations into requests, and the host's messages into results and calls of callbacks.
import { createCallbacks } from "./callbacks.js";
import { later, warn } from "./dom.js";
import type { Emit } from "./emitter.js";
import { createHandles, type Handle } from "./handles.js";
import { type Listeners, restoreListeners } from "./listeners.js";
import { createOutbox } from "./outbox.js";
import { Ref, refOf } from "./ref.js";
import { handleFailure, Request } from "./request.js";
import { startSession } from "./session.js";
import { writeValue, type Written } from "./values.js";
import { apply, attempt, isObject, join, onArray, SafeMap } from "./wire/builtins.js";
import { decode } from "./wire/decode.js";
import { primitivesText } from "./wire/encode.js";
import { BridgeError, deadObject } from "./wire/errors.js";
import { DONE, type Greeting, type Operation } from "./wire/messages.js";
import type { Attached } from "./wire/packets.js";
import { streamOf } from "./wire/streams.js";

export interface Client {
  request(operation: Operation, ref: Ref, path: readonly string[], values?: unknown[]): Request;
  release(value: object): void;
  emit: Emit;
  close(error: BridgeError): void;
}

/** Rejects a request that takes too long. One that is still queued is never sent. */
export function limitTime(request: Request, milliseconds: number): void {
  if (request.settled) return;
  const expire = (): void =>
    request.settle(true, new BridgeError("TIMEOUT", `No answer within ${milliseconds} ms`));
  request.watch(later(expire, milliseconds));
}

/** The path from a root to what a request addresses, if no call lies on the way. */
function rootPathOf({ base, path }: Request): readonly string[] | undefined {
  const start = base ? (base as Handle).rootPath : [];
  return start && join(start, path);
}

/** `opened` is called whenever a host comes, and with an error whenever none does. */
export function startClient(
  port: MessagePort,
  greeting: Greeting,
  callTimeout: number | undefined,
  emit: Emit,
  opened: (error?: unknown) => void,
): Client {
  const outbox = createOutbox((waited) => send(waited), write);
  const { note } = outbox;
  const handles = createHandles(note);
  const callbacks = createCallbacks(note, reply);
  const listeners: Listeners = new SafeMap();
  /** Hosts lost so far. An answer to a lost host's call must not reach the next. */
  let losses = 0;
  /** Listeners on their way back, which the "reconnect" event waits for. */
  let restoring = 0;

  function restored(): void {
    if (!--restoring && outbox.post) emit("reconnect");
  }

  function write(value: unknown, label = "result"): Written {
    return writeValue(client, callbacks, value, outbox.limits.depth, label);
  }

  function read(node: unknown, attached: Attached | undefined): unknown {
    if (!isObject(node)) return node;
    return decode(
      node,
      ({ 0: tag, 1: id, 2: kind }) => {
        if (tag === "callback") return callbacks.get(id as number)?.run;
        const ref = handles.get(id as number, (handle) => new Ref(client, handle, tag as "function"));
        if (tag !== "stream") return ref.proxy;
        return streamOf(
          (more) => request("pull", ref, [], [more]).promise,
          kind,
          () => release(ref.proxy),
        );
      },
      (id) => attached?.[id as number],
    );
  }

  function request(
    operation: Operation,
    { base, start }: Ref,
    path: readonly string[],
    values?: unknown[],
  ): Request {
    let made: Request;
    try {
      if (start.released) throw deadObject();
      const simple = values && primitivesText(values);
      const written = values && !simple ? write(values, "arguments") : undefined;
      made = new Request(operation, base, path, simple ? `[${simple}]` : written?.text, written);
      if (start.thenable) handleFailure(base as Request);
      else if (base) made.pin(base as Handle);
      send(made);
      if (callTimeout !== undefined && operation !== "pull") limitTime(made, callTimeout);
    } catch (error) {
      (made = new Request(operation, base, path)).settle(true, error);
    }
    return made;
  }

  function release(value: object): void {
    const ref = refOf(value);
    if (!ref) return callbacks.drop(value);
    if (ref.thenable || !ref.base || ref.released) return;
    const handle = ref.base as Handle;
    ref.released = true;
    handle.ref = undefined;
    handle.collect();
  }

  /** Sends a callback's outcome or a signal's reason. If that cannot cross, sends why. */
  function reply(type: "return" | "throw" | "abort", id: number, value: unknown): void {
    if (value === DONE) return note(`["return",${id}]`);
    try {
      const { text, attachments, pinned } = write(value);
      note(`["${type}",${id},${text}]`, attachments, pinned);
    } catch (error) {
      // Only the bridge's own errors are sure to cross.
      const cause =
        error instanceof BridgeError ? error : new BridgeError("NOT_CLONEABLE", "The result cannot be read");
      note(`["${type === "abort" ? type : "throw"}",${id},${write(cause).text}]`);
    }
  }

  function invoke(id: number, callbackId: number, args: unknown, attached: Attached | undefined): void {
    const before = losses;
    const answer = (type: "return" | "throw", value: unknown): unknown =>
      id && before === losses && reply(type, id, value);
    const callback = callbacks.get(callbackId);
    const run = (): unknown => {
      const values = read(args, attached) as unknown[];
      if (!callback?.run) throw deadObject();
      return apply(callback.run, undefined, values);
    };
    void attempt(
      run,
      // Most listeners return nothing, which needs no encoder. From a stream, no value would mean its end.
      (value) => answer("return", value === undefined && callback!.kind === "Function" ? DONE : value),
      (error) => {
        // An event has nobody to catch what its listener throws, so the page hears of it.
        let isListener = false;
        listeners.forEach(({ pinned }) => (isListener ||= onArray(pinned, "includes", callback)));
        if (isListener) emit("error", error);
        answer("throw", error);
      },
    );
  }

  function receive(
    { 0: type, 1: id, 2: body, 3: more }: [string, number, unknown, unknown],
    attached: Attached | undefined,
  ): unknown {
    switch (type) {
      case "return":
      case "throw": {
        const answered = outbox.take(id, more);
        try {
          const value = body === undefined ? DONE : read(body, attached);
          const handle = answered?.operation === "get" && (refOf(value)?.base as Handle | undefined);
          if (handle) handle.rootPath ??= rootPathOf(answered);
          return answered?.settle(type === "throw", value);
        } catch (error) {
          return answered?.settle(true, error);
        }
      }
      case "invoke":
        return invoke(id, body as number, more, attached);
      case "retry":
        // The host did not read a pipelined request. It goes again, with the answers that it needs.
        return send(outbox.take(id, true)!);
      case "release":
        return callbacks.release(id, body as number);
      case "dead":
        return handles.drop(id);
      case "listening": {
        const added = outbox.inFlight.get(id)!;
        added.path = rootPathOf(added) ?? [];
        return listeners.set(id, added);
      }
      case "unlisten":
      case "fault":
        listeners.delete(id);
        return body && emit("error", read(body, attached));
      case "warn":
        return warn(id);
    }
  }

  const { send, close } = startSession(port, greeting, outbox, {
    message: receive,
    refused: opened,
    listening: () => listeners.size > 0,
    up() {
      handles.restore();
      if (losses && !restoring) emit("reconnect");
      opened();
    },
    down(error, final) {
      losses++;
      if (!final) {
        restoring += listeners.size;
        restoreListeners(listeners, outbox, emit, restored);
      }
      callbacks.clear();
      opened(error);
      emit("disconnect", error);
    },
  });
  const client: Client = { request, release, emit, close };
  return client;
}
