// The one place where values cross on the asynchronous route: what is copied, and what goes by reference.
import { decode, malformed } from "../../page-sdk/wire/decode.js";
import { encode, type Encoded, type Filter, type Refer, UNDEFINED } from "../../page-sdk/wire/encode.js";
import { BridgeError, overLimit } from "../../page-sdk/wire/errors.js";
import { kindOf } from "../../page-sdk/wire/kind.js";
import { type Attachments, sizeOfMessage, takeAttachment } from "../../page-sdk/wire/link.js";
import { isStream, pullFrom } from "../../page-sdk/wire/streams.js";
import { hasMap, markFromPage } from "../policy/exposure.js";
import { isIntrinsic, isStandardPrototype } from "../policy/intrinsics.js";
import type { Callback, CallbackTable } from "./callbacks.js";
import type { Handle, HandleTable } from "./handles.js";
import type { Membrane } from "./membrane.js";
import { type Outcome, plain, type Reach } from "./operation.js";
import type { Budget } from "./rates.js";
import { markSentBack, wasSentBack } from "./sent-back.js";
import { weigh } from "./weigh.js";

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
  if (hasMap(value) || wasSentBack(value)) return false;
  if (kind === "Plain" || REFUSED_IN_RESULTS.has(kind)) return source === "result";
  if (!COPIED_UNLESS_SUBCLASSED.has(kind)) return COPIED_ALWAYS.has(kind);
  const prototype = Reflect.getPrototypeOf(value);
  return prototype === Array.prototype || !prototype || isStandardPrototype(prototype);
}

/** Whether a property's value reaches the page as a handle on an object or function. */
export function wraps(value: object): boolean {
  const kind = kindOf(value);
  if (hasMap(value) || wasSentBack(value)) return true;
  return !isCopied(value, kind, "property") && !isStream(kind) && kind !== "Promise";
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
    const given: Handle[] = [];

    const refer: Refer = (object, kind, trail, inError) => {
      if (isList && trail.length === 0) return undefined;
      if (isIntrinsic(object)) return UNDEFINED;
      if (this.#membrane.isRevoked(object)) return `["handle",${this.#handles.deadId()}]`;
      // An error's plain fields are copied. Nothing else rides along unless the author gave it a map.
      const copied = isCopied(object, kind, inError ? "result" : source);
      if (inError && (copied ? REFUSED_IN_RESULTS.has(kind) : !hasMap(object))) return UNDEFINED;
      if (copied) return undefined;
      const callback = this.#callbacks.idOf(object);
      if (callback !== undefined) return `["callback",${callback}]`;

      const keys = trail.slice(isList ? 1 : 0);
      const routes = outcome.routes.map((route) =>
        keys.reduce((parent, key) => parent.child(`${key}`), route),
      );
      const reach: Reach =
        keys.length > 0 ? { value: object, routes } : { ...outcome, value: object, routes };
      const streams = isStream(kind) && permit && !hasMap(object) && !wasSentBack(object);
      const handle = streams
        ? this.#handles.addStream(reach, pullFrom(object, kind), permit)
        : this.#handles.add(reach);
      given.push(handle);
      if (streams) return `["stream",${handle.id},"${kind}"]`;
      return `["${kind === "Function" ? "function" : "handle"}",${handle.id}]`;
    };

    const cursor = outcome.routes[0]?.cursor;
    const filter: Filter | undefined =
      isList && cursor ? { step: () => cursor, hidden: false, filters: cursor.filters } : cursor;
    const { depth, bytes } = this.#membrane.limits;
    try {
      const encoded = encode(value, refer, depth, isList ? "arguments" : "result", filter);
      const size = sizeOfMessage(encoded.text, encoded.attachments);
      // A short request can ask for a long answer, so answers count against the rate too.
      if (size > 1024) this.#budget.charge(size / 1024);
      if (size > bytes) throw overLimit("bytes", bytes);
      return encoded;
    } catch (error) {
      for (const handle of given) this.#handles.release(handle.id, 1);
      throw error;
    }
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
    const reference = ([tag, id, kind]: readonly unknown[]): unknown => {
      if (!Number.isSafeInteger(id) || (id as number) < 0) malformed("reference");
      switch (tag) {
        case "need":
          unfolds = true;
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
    let value: unknown;
    try {
      const attachment = (id: unknown): ReturnType<typeof takeAttachment> => takeAttachment(attachments, id);
      value = decode(
        node,
        { reference, attachment, object: admitObject, unfolds: () => (unfolds = true) },
        limits.depth,
      );
    } catch (error) {
      // A constructor refused its input: a bad URL, pattern, number or length.
      if (!(error instanceof BridgeError)) malformed();
      throw error;
    }
    if (unfolds) weigh(value, limits, (visits) => this.#budget.charge(visits / 8));
    return value;
  }
}

export const newIncoming = (): Incoming => ({ wrappers: [], callbacks: [] });
