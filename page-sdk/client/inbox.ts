// Turns the host's messages into results, and into calls of the page's callbacks.
import { apply, attempt, isObject, onArray } from "../wire/builtins.js";
import { BridgeError, deadObject } from "../wire/errors.js";
import { DONE } from "../wire/messages.js";
import type { Attached } from "../wire/packets.js";
import { BodiesUnread } from "../wire/web-encode.js";
import type { Callback } from "./callbacks.js";
import type { Listeners } from "./listeners.js";
import type { Outbox } from "./outbox.js";
import { warn } from "./platform.js";
import { refOf } from "./ref.js";
import { type Handle, type Request, rootPathOf, type Written } from "./request.js";
import { readValue, type Tables } from "./values.js";

type Message = [type: string, id: number, body?: unknown, more?: unknown];
/** Most messages are results, so those have a short form. */
export type HostMessage = Message | [id: number, result: unknown];

type ReplyType = "return" | "throw" | "abort";

export interface Inbox {
  receive(message: HostMessage, attached: Attached | undefined): void;
  /** Sends a callback's outcome or a signal's reason. If that cannot cross, sends why. */
  reply(type: ReplyType, id: number, value: unknown): void;
  /** The host is gone. An answer to one of its calls must not reach the next. */
  forgetHost(): void;
}

export interface InboxParts {
  readonly tables: Tables;
  readonly outbox: Outbox;
  readonly listeners: Listeners;
  resend(request: Request): void;
  write(value: unknown, label: "result"): Written;
}

export function createInbox({ tables, outbox, listeners, resend, write }: InboxParts): Inbox {
  const { owner, handles, callbacks } = tables;
  let hostsLost = 0;

  const read = (node: unknown, attached: Attached | undefined, answered?: Request): unknown =>
    isObject(node) ? readValue(tables, node, attached, answered) : node;

  function reply(type: ReplyType, id: number, value: unknown, mayWait = true): void {
    if (value === DONE) return outbox.note(`["return",${id}]`);
    try {
      const { text, attachments, pinned } = write(value, "result");
      outbox.note(`["${type}",${id},${text}]`, attachments, pinned);
    } catch (error) {
      if (mayWait && error instanceof BodiesUnread) {
        const host = hostsLost;
        return error.afterReading(() => host === hostsLost && reply(type, id, value, false));
      }
      // Only the bridge's own errors are sure to cross.
      const cause =
        error instanceof BridgeError ? error : new BridgeError("NOT_CLONEABLE", "The result cannot be read");
      outbox.note(`["${type === "abort" ? type : "throw"}",${id},${write(cause, "result").text}]`);
    }
  }

  function isListener(callback: Callback | undefined): boolean {
    let found = false;
    listeners.forEach(({ pinned }) => {
      found ||= onArray(pinned, "includes", callback);
    });
    return found;
  }

  function invoke(id: number, callbackId: number, args: unknown, attached: Attached | undefined): void {
    const host = hostsLost;
    const callback = callbacks.get(callbackId);
    const answer = (type: ReplyType, value: unknown): void => {
      if (id !== 0 && host === hostsLost) reply(type, id, value);
    };
    const run = (): unknown => {
      const values = read(args, attached) as unknown[];
      if (!callback?.run) throw deadObject();
      return apply(callback.run, callback.holder, values);
    };
    void attempt(
      run,
      // Most listeners return nothing, which needs no encoder. From a stream, no value would mean its end.
      (value) => answer("return", value === undefined && callback!.kind === "Function" ? DONE : value),
      (error) => {
        // An event has nobody to catch what its listener throws, so the page hears of it.
        if (isListener(callback)) owner.emit("error", error);
        answer("throw", error);
      },
    );
  }

  function settle(answered: Request | undefined, failed: boolean, body: unknown, attached?: Attached): void {
    try {
      // Read even if nobody waits, so that the handles in it are counted and later released.
      const value = body === undefined ? DONE : read(body, attached, answered);
      if (answered?.operation === "get") {
        const handle = refOf(value)?.base as Handle | undefined;
        if (handle) handle.rootPath ??= rootPathOf(answered);
      }
      answered?.settle(failed, value);
    } catch (error) {
      answered?.settle(true, error);
    }
  }

  function keepListener(added: Request): void {
    added.path = rootPathOf(added) ?? [];
    listeners.set(added.id, added);
  }

  function receive(message: HostMessage, attached: Attached | undefined): void {
    if (typeof message[0] === "number") return settle(outbox.take(message[0]), false, message[1], attached);
    const { 0: type, 1: id, 2: body, 3: more } = message as Message;
    switch (type) {
      case "return":
      case "throw":
        return settle(outbox.take(id, more), type === "throw", body, attached);
      case "invoke":
        return invoke(id, body as number, more, attached);
      case "retry":
        // The host did not read a pipelined request. It goes again, with the answers that it needs.
        return resend(outbox.take(id, true)!);
      case "release":
        return callbacks.release(id, body as number);
      case "dead":
        return handles.drop(id);
      case "listening":
        return keepListener(outbox.inFlight.get(id)!);
      case "unlisten":
      case "fault":
        listeners.delete(id);
        if (body) owner.emit("error", read(body, attached));
        return;
      case "warn":
        return warn(id);
    }
  }

  return {
    receive,
    reply,
    forgetHost() {
      hostsLost++;
    },
  };
}
