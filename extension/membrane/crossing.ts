// The one place where values cross on the asynchronous route: what is copied, and what goes by reference.
import { NONE } from "../../page-sdk/wire/builtins.js";
import type { Bytes } from "../../page-sdk/wire/bytes.js";
import { decode, type Guard, malformed } from "../../page-sdk/wire/decode.js";
import {
  encode,
  primitivesText,
  primitiveText,
  type Encoded,
  type Refer,
  UNDEFINED,
} from "../../page-sdk/wire/encode.js";
import { BridgeError, overLimit } from "../../page-sdk/wire/errors.js";
import { kindOf } from "../../page-sdk/wire/kind.js";
import { DONE, type StreamKind } from "../../page-sdk/wire/messages.js";
import { sizeOfMessage } from "../../page-sdk/wire/packets.js";
import { isStream, type Pull, pullFrom } from "../../page-sdk/wire/streams.js";
import { hasMap, markFromPage } from "../policy/exposure.js";
import { isIntrinsic, isStandardPrototype } from "../policy/intrinsics.js";
import { isEventMethod } from "../gate/call-guards.js";
import type { Callback, CallbackTable } from "./callbacks.js";
import type { Handle, HandleTable } from "./handles.js";
import { hiding } from "./hiding.js";
import type { Attachments } from "../connection/link.js";
import type { Membrane } from "./membrane.js";
import { checkNode, hasFields } from "../connection/nodes.js";
import { type Outcome, plain, type Reach } from "../gate/operation.js";
import type { Budget } from "./rates.js";
import { markSentBack, wasAccepted } from "../gate/sent-back.js";
import { costOfPattern, weigh } from "../connection/weigh.js";

/** The references in a page's value. */
export interface Incoming {
  readonly wrappers: Reach[];
  readonly callbacks: Callback[];
}

const COPIED_ALWAYS = new Set(["View", "Error", "DOMException"]);
const COPIED_UNLESS_SUBCLASSED = new Set([
  "Array",
  "Date",
  "RegExp",
  "Map",
  "Set",
  "ArrayBuffer",
  "Blob",
  "File",
  "URL",
]);
/** A wrapper of these would only hide a mistake, so the codec refuses them by name. */
const REFUSED_IN_RESULTS = new Set(["Promise", "WeakMap", "WeakSet", "WeakRef"]);

function isCopied(value: object, kind: string, source: Outcome["source"]): boolean {
  if (hasMap(value) || wasAccepted(value)) return false;
  if (kind === "Plain" || REFUSED_IN_RESULTS.has(kind)) return source === "result";
  if (!COPIED_UNLESS_SUBCLASSED.has(kind)) return COPIED_ALWAYS.has(kind);
  const prototype = Reflect.getPrototypeOf(value);
  return prototype === Array.prototype || !prototype || isStandardPrototype(prototype);
}

/** Whether a property's value reaches the page as a handle on an object or function. */
export function wraps(value: object): boolean {
  const kind = kindOf(value);
  if (hasMap(value) || wasAccepted(value)) return true;
  return !isCopied(value, kind, "property") && !isStream(kind) && kind !== "Promise";
}

/**
 * Whether a function inside a copy is tied to the object that held it. Each result is a new holder, so a
 * function that has no use for one goes without, and keeps a single handle.
 */
const needsHolder = (value: object, key: string | undefined): boolean =>
  typeof value === "function" &&
  (isEventMethod(key) || /\bthis\b/.test(Function.prototype.toString.call(value)));

/** A call's stream is the page's to end. A property's is the extension's, until the page reads from it. */
function pullOf(stream: object, kind: StreamKind, source: Outcome["source"]): Pull {
  const pull = pullFrom(stream, kind);
  let isPages = source === "result";
  return async (more) => {
    isPages ||= more;
    return isPages ? pull(more) : DONE;
  };
}

function admitObject(object: Record<string, unknown>): void {
  // Any `await` of it would wait for the page, and hand the page the means to settle it.
  if (typeof object.then === "function") {
    throw new BridgeError(
      "NOT_CLONEABLE",
      "An object with a `then` method cannot cross the bridge: await it first",
    );
  }
  markFromPage(object);
}

export class Crossing {
  readonly #membrane: Membrane;
  readonly #budget: Budget;
  readonly #handles: HandleTable;
  readonly #callbacks: CallbackTable;

  constructor(membrane: Membrane, budget: Budget, handles: HandleTable, callbacks: CallbackTable) {
    this.#membrane = membrane;
    this.#budget = budget;
    this.#handles = handles;
    this.#callbacks = callbacks;
  }

  /** With `isList`, the value is a callback's arguments, and each of them stands at the outcome's route. */
  toPage(outcome: Outcome, isList = false): Encoded {
    const { value, source, permit } = outcome;
    const text = isList
      ? !outcome.routes[0]?.cursor.hidden && primitivesText(value as unknown[])
      : primitiveText(value);
    if (text) return this.#paidFor({ text: isList ? `[${text}]` : text, attachments: NONE });
    const given: Handle[] = [];

    const refer: Refer = (object, kind, trail, inError, holder) => {
      if (isList && trail.length === 0) return undefined;
      if (isIntrinsic(object)) return UNDEFINED;
      if (this.#membrane.isRevoked(object)) return `["handle",${this.#handles.deadId()}]`;
      // An error's plain fields are copied. Nothing else rides along unless the author gave it a map.
      const copied = isCopied(object, kind, inError ? "result" : source);
      if (inError && (copied ? REFUSED_IN_RESULTS.has(kind) : !hasMap(object))) return UNDEFINED;
      // The encoder makes a RegExp anew, and a page may have stored a slow one.
      if (copied && kind === "RegExp")
        this.#budget.charge(costOfPattern((object as RegExp).source, (object as RegExp).flags));
      if (copied) return undefined;
      const callback = this.#callbacks.idOf(object);
      if (callback !== undefined) return `["callback",${callback}]`;

      const keys = trail.slice(isList ? 1 : 0);
      const routes = outcome.routes.map((route) =>
        keys.reduce((parent, key) => parent.child(`${key}`), route),
      );
      const key = keys.length > 0 ? `${keys.at(-1)}` : outcome.key;
      const receiver = keys.length === 0 ? outcome.receiver : needsHolder(object, key) ? holder : undefined;
      const reach: Reach = { value: object, routes, receiver, key };
      const streams = isStream(kind) && permit && !hasMap(object) && !wasAccepted(object);
      const handle = streams
        ? this.#handles.addStream(reach, pullOf(object, kind, source), permit)
        : this.#handles.add(reach);
      given.push(handle);
      if (streams) return `["stream",${handle.id},"${kind}"]`;
      return `["${kind === "Function" ? "function" : "handle"}",${handle.id}]`;
    };

    const hides = hiding(outcome.routes[0]?.cursor, isList ? 1 : 0);
    try {
      return this.#paidFor(
        encode(value, refer, this.#membrane.limits.depth, isList ? "arguments" : "result", hides),
      );
    } catch (error) {
      for (const handle of given) this.#handles.release(handle.id, 1);
      throw error;
    }
  }

  #paidFor(encoded: Encoded): Encoded {
    const { bytes } = this.#membrane.limits;
    const size = sizeOfMessage(encoded.text, encoded.attachments);
    // A short request can ask for a long answer, so answers count against the rate too.
    if (size > 1024) this.#budget.charge(size / 1024);
    if (size > bytes) throw overLimit("bytes", bytes);
    return encoded;
  }

  /** Never throws: what cannot cross is replaced by an error that can. */
  errorToPage(outcome: Outcome): Encoded {
    try {
      return this.toPage(outcome);
    } catch (error) {
      const known = error instanceof BridgeError;
      const cause = new BridgeError(
        known ? error.code : "NOT_CLONEABLE",
        known ? error.message : "What was thrown cannot be read",
      );
      return encode(cause, () => undefined, 2, "error");
    }
  }

  failureToPage(error: unknown): Encoded {
    return this.errorToPage(plain(error));
  }

  /**
   * Decodes into `incoming`, which gathers the references. `needs` holds what a `need` tag stands for.
   * With `isAnswer`, the text is the host's own, so its callbacks were not sent again.
   */
  fromPage(
    node: unknown,
    attachments: Attachments | undefined,
    incoming: Incoming,
    needs: readonly unknown[] = [],
    isAnswer = false,
  ): unknown {
    if (typeof node !== "object") return node;
    const { limits } = this.#membrane;
    let unfolds = false;
    let needsUsed: Set<unknown> | undefined;
    let failure: unknown;
    const resolve = ([tag, id, kind]: readonly unknown[]): unknown => {
      if (!Number.isSafeInteger(id) || (id as number) < 0) malformed("reference");
      switch (tag) {
        case "need":
          unfolds = true;
          // The list has a wrapper for each use, so that one used as `this` and as an argument is seen as both.
          if ((needsUsed ??= new Set()).has(id) && !needsUsed.has("again")) {
            needsUsed.add("again");
            for (const wrapper of incoming.wrappers.slice()) incoming.wrappers.push(wrapper);
          }
          needsUsed.add(id);
          return (id as number) < needs.length ? needs[id as number] : malformed("reference");
        case "handle":
        case "function": {
          const handle = this.#handles.get(id);
          if (handle.stream) malformed("reference");
          this.#handles.prefer(handle);
          markSentBack(handle.value);
          incoming.wrappers.push(handle);
          return handle.value;
        }
        case "callback":
          return this.#callbacks.receive(id as number, isAnswer ? 0 : 1, incoming.callbacks);
        case "stream":
          return this.#callbacks.receiveStream(id as number, kind, incoming.callbacks);
        case "signal":
          return this.#callbacks.controllerOf(id as number).signal;
      }
      return malformed();
    };
    // Decoding goes on past a dead handle, so that every callback is counted and later released.
    const reference = (tagged: readonly unknown[]): unknown => {
      try {
        return failure && tagged[0] !== "callback" && tagged[0] !== "stream" ? undefined : resolve(tagged);
      } catch (error) {
        failure ??= error;
        return undefined;
      }
    };
    let depth = 0;
    const guard: Guard = (part, make) => {
      if (checkNode(part) && depth >= limits.depth) throw overLimit("depth", limits.depth);
      const tag: unknown = Array.isArray(part) ? part[0] : undefined;
      // These are larger than their text suggests, and a RegExp can be slow to make.
      if (tag === "ref" || tag === "sparse") unfolds = true;
      else if (tag === "regexp") this.#budget.spend(costOfPattern(part[1 as never], part[2 as never]));
      depth++;
      const made = make(part);
      depth--;
      if (hasFields(part)) admitObject(made as Record<string, unknown>);
      return made;
    };
    let value: unknown;
    try {
      const attachment = (id: unknown): Bytes | Blob | undefined => {
        const data = attachments?.get(id);
        attachments?.delete(id);
        return data;
      };
      value = decode(node, reference, attachment, guard);
    } catch (error) {
      // A constructor refused its input: a bad URL, pattern, number or length.
      if (!(error instanceof BridgeError)) malformed();
      throw error;
    }
    if (failure) throw failure;
    if (unfolds) weigh(value, limits, this.#budget);
    return value;
  }
}

export const newIncoming = (): Incoming => ({ wrappers: [], callbacks: [] });
