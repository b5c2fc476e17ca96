import { Callbacks } from "./callbacks.js";
import { later } from "./dom.js";
import { Emitter } from "./emitter.js";
import { type Handle, Handles } from "./handles.js";
import { Listeners } from "./listeners.js";
import { Outbox } from "./outbox.js";
import { type Ref, refOf } from "./ref.js";
import { type Arguments, Request } from "./request.js";
import { Session } from "./session.js";
import { apply, attempt, each, isObject, join, noop, push, SafeMap } from "./wire/builtins.js";
import { decode, malformed } from "./wire/decode.js";
import { encode, type Encoded, type Refer, UNDEFINED } from "./wire/encode.js";
import { BridgeError, deadObject, overLimit } from "./wire/errors.js";
import { type Attachments, sizeOfMessage, takeAttachment } from "./wire/link.js";
import { DONE, type Operation } from "./wire/messages.js";
import { isStream, streamOf } from "./wire/streams.js";

// For the document, so that each warning shows once however many bridges or restarts there are.
const warned = new SafeMap<unknown, true>();

const noArguments = (): Arguments => ({ encoded: undefined, pinned: [], needs: [], held: [] });

/** Rejects a request that takes too long. One that is still queued is never sent. */
export function limitTime(request: Request, milliseconds: number): void {
  if (request.settled) return;
  const expire = (): void =>
    request.settle(true, new BridgeError("TIMEOUT", `No answer within ${milliseconds} ms`));
  push(request.watchers, later(expire, milliseconds));
}

/** Turns operations into requests, and the host's messages into results and calls of callbacks. */
export class Client {
  readonly events = new Emitter();
  readonly session: Session;
  #handles = new Handles(this);
  #callbacks = new Callbacks(this);
  #listeners = new Listeners(this);
  #callTimeout: number | undefined;
  /** Hosts lost so far. An answer to a lost host's call must not reach the next. */
  #losses = 0;

  constructor(
    port: MessagePort,
    pulse: string,
    callTimeout: number | undefined,
    opened: (error?: unknown) => void,
  ) {
    this.#callTimeout = callTimeout;
    this.session = new Session(
      port,
      pulse,
      {
        batch: (messages, attachments) =>
          each(messages, (message) => this.#receive(message as never, attachments)),
        fault: opened,
        listening: () => this.#listeners.any,
        up: () => {
          this.#handles.resume();
          if (this.#losses) this.#listeners.whenRestored(() => this.events.emit("reconnect"));
          opened();
        },
        down: (error, final) => {
          this.#losses++;
          if (!final) this.#listeners.restore();
          this.#callbacks.clear();
          opened(error);
          this.events.emit("disconnect", error);
        },
      },
      (session) => new Outbox(this, session),
    );
  }

  request(operation: Operation, ref: Ref, path: readonly string[], values?: unknown[]): Request {
    const { base } = ref;
    let args: Arguments;
    let request: Request;
    try {
      if (ref.start.released) throw deadObject();
      args = values ? this.encode(values, "arguments", true) : noArguments();
      if (ref.start.thenable) (base as Request).silence();
      else if (base) push(args.pinned, base as Handle);
      this.session.send((request = new Request(operation, base, path, args)));
      if (this.#callTimeout !== undefined && operation !== "pull") limitTime(request, this.#callTimeout);
    } catch (error) {
      (request = new Request(operation, base, path, noArguments())).settle(true, error);
    }
    return request;
  }

  /** For a request that nobody can await: its failure becomes an "error" event. */
  report(request: Request): true {
    void attempt(
      () => request.promise,
      noop,
      (error) => this.events.emit("error", error),
    );
    return true;
  }

  release(value: object): void {
    const ref = refOf(value);
    if (!ref) return this.#callbacks.drop(value);
    if (ref.thenable || !ref.base || ref.released) return;
    const handle = ref.base as Handle;
    ref.released = true;
    handle.ref = undefined;
    handle.collect();
  }

  encode(value: unknown, label: string, mayWait?: boolean): Arguments & { encoded: Encoded } {
    const args = noArguments();
    const refer: Refer = (object, kind, _, inError) => {
      const ref = refOf(object);
      if (ref) {
        if (ref.client !== this || !(ref.thenable ? mayWait : ref.base)) {
          throw new BridgeError(
            "NOT_CLONEABLE",
            `A root, an unawaited result or another bridge's handle is in the ${label}`,
          );
        }
        if (ref.released) throw deadObject();
        if (ref.thenable) {
          push(args.needs, ref.read().silence());
          return `["need",${args.needs.length - 1}]`;
        }
        push(args.pinned, ref.base as Handle);
        return `["handle",${ref.base!.id}]`;
      }
      if (kind !== "Function" && kind !== "AbortSignal" && !isStream(kind)) return undefined;
      if (inError) return UNDEFINED;
      const callback = this.#callbacks.of(object, kind);
      push(args.pinned, callback);
      push(args.held, object);
      if (callback.isStream) return `["stream",${callback.id},"${kind}"]`;
      return `["${callback.run ? "callback" : "signal"}",${callback.id}]`;
    };
    args.encoded = encode(value, refer, this.session.limits.depth, label);
    return args as Arguments & { encoded: Encoded };
  }

  /** Sends a callback's outcome or a signal's reason. If that cannot cross, sends why. */
  reply(type: "return" | "throw" | "abort", id: number, value: unknown): void {
    if (value === DONE) return this.session.note(`["return",${id}]`);
    try {
      const { encoded, pinned } = this.encode(value, "result");
      const text = `["${type}",${id},${encoded.text}]`;
      const { bytes } = this.session.limits;
      if (sizeOfMessage(text, encoded.attachments) > bytes) throw overLimit("bytes", bytes);
      each(pinned, (item) => item.sending(1));
      this.session.note(text, encoded.attachments);
    } catch (error) {
      // Only the bridge's own errors are sure to cross.
      const cause =
        error instanceof BridgeError ? error : new BridgeError("NOT_CLONEABLE", "The result cannot be read");
      const { text } = encode(cause, noop as never, 9, "");
      this.session.note(`["${type === "abort" ? type : "throw"}",${id},${text}]`);
    }
  }

  #decode(node: unknown, attachments: Attachments | undefined): unknown {
    if (!isObject(node)) return node;
    return decode(
      node,
      {
        attachment: (id) => takeAttachment(attachments, id),
        object: noop,
        unfolds: noop,
        reference: (reference) => {
          const tag = reference[0];
          const id = reference[1] as number;
          if (tag === "callback") return this.#callbacks.get(id)?.run;
          if (tag !== "handle" && tag !== "function" && tag !== "stream") return malformed();
          const ref = this.#handles.receive(id, tag === "function" ? tag : "object");
          if (tag !== "stream") return ref.proxy;
          return streamOf(
            (more) => this.request("pull", ref, [], [more]).promise,
            reference[2],
            () => this.release(ref.proxy),
          );
        },
      },
      Infinity,
    );
  }

  #receive(message: [string, number, unknown, unknown], attachments: Attachments | undefined): void {
    const { 0: type, 1: id, 2: body } = message;
    const { outbox } = this.session;
    switch (type) {
      case "return":
      case "throw": {
        const request = outbox.answered(id, message[3]);
        try {
          const value = message.length > 2 ? this.#decode(body, attachments) : DONE;
          const handle = request?.operation === "get" && (refOf(value)?.base as Handle | undefined);
          if (handle) handle.rootPath ??= rootPathOf(request);
          return request?.settle(type === "throw", value);
        } catch (error) {
          return request?.settle(true, error);
        }
      }
      case "invoke": {
        const losses = this.#losses;
        const answer = (outcome: "return" | "throw") => (value: unknown) => {
          if (id && losses === this.#losses) this.reply(outcome, id, value);
        };
        const callback = this.#callbacks.get(body as number);
        const run = (): unknown => {
          const args = this.#decode(message[3], attachments) as unknown[];
          if (!callback?.run) throw deadObject();
          return apply(callback.run, undefined, args);
        };
        return void attempt(run, answer("return"), (error) => {
          // An event has nobody to catch what its listener throws, so the page hears of it.
          if (callback && this.#listeners.uses(callback)) this.events.emit("error", error);
          answer("throw")(error);
        });
      }
      case "retry":
        return outbox.retry(id);
      case "release":
        return this.#callbacks.release(id, body as number);
      case "dead":
        return this.#handles.forget(id);
      case "listening":
        return this.#listeners.add(outbox.inFlight.get(id)!, rootPathOf(outbox.inFlight.get(id)!));
      case "unlisten":
        this.#listeners.remove(id);
        if (body) this.events.emit("error", this.#decode(body, attachments));
        return;
      case "fault":
        return this.events.emit("error", this.#decode(body, attachments));
      case "warn":
        if (!warned.has(id)) console.warn("%s", id);
        warned.set(id, true);
    }
  }
}

/** The path from a root to what a request addresses, if no call lies on the way. */
function rootPathOf({ base, path }: Request): readonly string[] | undefined {
  const start = base ? (base as Handle).rootPath : [];
  return start && join(start, path);
}
