// The one place where values cross on the asynchronous route: what is copied, and what goes by reference.
import { isObject, NONE } from "../../../page-sdk/wire/builtins.js";
import type { Bytes } from "../../../page-sdk/wire/bytes.js";
import { decode, type Guard, malformed, type OnMethod } from "../../../page-sdk/wire/decode.js";
import { encode, type Encoded, type Refer } from "../../../page-sdk/wire/encode.js";
import { BridgeError, overLimit } from "../../../page-sdk/wire/errors.js";
import { kindOf } from "../../../page-sdk/wire/kind.js";
import type { StreamKind } from "../../../page-sdk/wire/messages.js";
import { keepData } from "../../../page-sdk/wire/methods.js";
import { findOwnValue } from "../../../page-sdk/wire/own-values.js";
import { sizeOfMessage } from "../../../page-sdk/wire/packets.js";
import { primitivesText, primitiveText, UNDEFINED } from "../../../page-sdk/wire/primitives.js";
import { isStackFull } from "../../../page-sdk/wire/stack.js";
import { isReadable } from "../../../page-sdk/wire/streams.js";
import { webWriterOf } from "../../../page-sdk/wire/web-encode.js";
import { type Outcome, plain, type Target } from "../../gate/parts/operation.js";
import { markSentBack } from "../../gate/parts/sent-back.js";
import type { Trail } from "../../gate/trail.js";
import type { Callback } from "../../membrane/callbacks.js";
import type { Holdings } from "../../membrane/holdings.js";
import { isOfBuiltInClass, Outgoing, pullOf } from "../../membrane/outgoing.js";
import { ArgumentList, Place } from "../../membrane/place.js";
import { hasMap, markFromPage } from "../../policy/exposure.js";
import type { Attachments } from "../transport.js";
import { likeWriter } from "./likes.js";
import { checkNode, hasFields } from "./nodes.js";
import type { Stub, Stubs } from "./stubs.js";
import { costOfPattern, weigh } from "./weigh.js";
import { checkWebPart, type WebShape, webShapeOf } from "./web-nodes.js";

/** The references in a page's value. */
export interface Incoming {
  readonly wrappers: Target[];
  readonly callbacks: Callback[];
}

/** A wrapper of these would only hide a mistake, so the codec refuses them by name. */
const REFUSED_IN_RESULTS = new Set(["Promise", "WeakMap", "WeakSet", "WeakRef"]);

const isReference = (id: unknown): id is number => Number.isSafeInteger(id) && (id as number) >= 0;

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
  /** The page's, of the protocol. What its SDK cannot decode stays a handle. */
  revision = 0;
  readonly #holdings: Holdings;
  readonly #stubs: Stubs;

  constructor(holdings: Holdings, stubs: Stubs) {
    this.#holdings = holdings;
    this.#stubs = stubs;
  }

  /** Whether this is a value of fetch, forms or canvas that the page gets a copy of, unless it is guarded. */
  copiesWeb(value: object, kind = kindOf(value)): boolean {
    return this.revision > 0 && webWriterOf(kind) !== undefined && isOfBuiltInClass(value);
  }

  /** The right to read a property is no right to write to the stream in it. */
  #streams(kind: string, source: Outcome["source"]): kind is StreamKind {
    return isReadable(kind) || (kind === "WritableStream" && source === "result" && this.revision > 0);
  }

  toPage(outcome: Outcome): Encoded {
    const text = primitiveText(outcome.value);
    if (text) return this.#paidFor({ text, attachments: NONE });
    return this.#encode(outcome, Place.at(outcome.trails, this.#holdings.gate.terms), "result");
  }

  /** Each of a callback's arguments stands at `trails`. */
  argumentsToPage(args: unknown[], trails: readonly Trail[]): Encoded {
    const each = Place.at(trails, this.#holdings.gate.terms);
    const text = !each.isHidden && primitivesText(args);
    if (text) return this.#paidFor({ text: `[${text}]`, attachments: NONE });
    return this.#encode(
      { value: args, trails, threw: false, source: "result" },
      new ArgumentList(each),
      "arguments",
    );
  }

  #encode(whole: Outcome, start: Place, label: string): Encoded {
    const holdings = this.#holdings;
    const { source } = whole;
    const outgoing = new Outgoing(holdings);
    const ownValue = findOwnValue();
    const refer: Refer<Place> = (value, kind, place, inError, holder) => {
      const treatment = outgoing.treatmentOf(value, kind, source, inError);
      if (treatment === "nothing") return UNDEFINED;
      if (treatment === "dead") return `["handle",${holdings.handles.deadId()}]`;
      const own = ownValue && !holdings.isGuarded(value) ? ownValue(value) : value;
      if (own !== value) return own;
      if (treatment === "copy") {
        // The encoder makes a RegExp anew, and a page may have stored a slow one.
        if (kind === "RegExp")
          holdings.budget.charge(costOfPattern((value as RegExp).source, (value as RegExp).flags));
        return undefined;
      }
      const stub = this.#stubs.find(value);
      if (stub) return `["callback",${stub.id}]`;
      const isRefused = source !== "property" && REFUSED_IN_RESULTS.has(kind);
      if ((isRefused || this.copiesWeb(value, kind)) && !holdings.isGuarded(value)) return undefined;
      const target = outgoing.targetAt(value, place, holder, whole);
      if (this.#streams(kind, source) && !holdings.isGuarded(value)) {
        return `["stream",${outgoing.giveStream(target, pullOf(value, kind, source)).id},"${kind}"]`;
      }
      return `["${kind === "Function" ? "function" : "handle"}",${outgoing.give(target, place).id}]`;
    };
    try {
      const encoded = this.#paidFor(this.#write(whole.value, refer, label, start));
      outgoing.finish();
      return encoded;
    } catch (error) {
      outgoing.discard();
      throw error;
    }
  }

  #write(value: unknown, refer: Refer<Place>, label: string, start: Place): Encoded {
    // An object with a map is never copied, and needs none of the encoder's tables.
    const text = isObject(value) && hasMap(value) && refer(value, kindOf(value), start, false);
    if (typeof text === "string") return { text, attachments: NONE };
    const shorten = this.revision > 0 ? likeWriter() : undefined;
    return encode(value, refer, this.#holdings.membrane.limits.depth, label, start, shorten);
  }

  #paidFor(encoded: Encoded): Encoded {
    const { budget, membrane } = this.#holdings;
    const size = sizeOfMessage(encoded.text, encoded.attachments);
    // A short request can ask for a long answer, so answers count against the rate too.
    if (size > 1024) budget.charge(size / 1024);
    if (size > membrane.limits.bytes) throw overLimit("bytes", membrane.limits.bytes);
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
    const { budget, handles, membrane } = this.#holdings;
    const { limits } = membrane;
    let unfolds = false;
    let needsUsed: Set<unknown> | undefined;
    let failure: unknown;
    /** What the last reference gave for calls on the object that it is a field of. */
    let second: Stub | undefined;
    const resolve = ([tag, id, more]: readonly unknown[]): unknown => {
      second = undefined;
      if (!isReference(id)) malformed("reference");
      switch (tag) {
        case "need":
          unfolds = true;
          // The list has a wrapper for each use, so that one used as `this` and as an argument is seen as both.
          if ((needsUsed ??= new Set()).has(id) && !needsUsed.has("again")) {
            needsUsed.add("again");
            for (const wrapper of incoming.wrappers.slice()) incoming.wrappers.push(wrapper);
          }
          needsUsed.add(id);
          return id < needs.length ? needs[id] : malformed("reference");
        case "handle":
        case "function": {
          const handle = handles.get(id);
          if (handle.pull) malformed("reference");
          markSentBack(handle.value);
          incoming.wrappers.push(handle);
          return handle.value;
        }
        case "callback":
          if (isReference(more)) second = this.#stubs.receive(more, 1, incoming.callbacks);
          return this.#stubs.receive(id, isAnswer ? 0 : 1, incoming.callbacks);
        case "stream":
          return this.#stubs.receiveStream(id, more, incoming.callbacks);
        case "signal":
          return this.#stubs.signalOf(id);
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
    /** Set while the parts of a value of fetch, forms or canvas are decoded. */
    let shape: WebShape | undefined;
    const guard: Guard = (part, make) => {
      if (checkNode(part) && depth >= limits.depth) throw overLimit("depth", limits.depth);
      const tag: unknown = Array.isArray(part) ? part[0] : undefined;
      // These are larger than their text suggests, and a RegExp can be slow to make.
      if (tag === "ref" || tag === "sparse") unfolds = true;
      else if (tag === "regexp") budget.spend(costOfPattern(part[1 as never], part[2 as never]));
      const outer = shape;
      shape = webShapeOf(tag);
      depth++;
      const made = make(part);
      depth--;
      shape = outer;
      // After a failure, references decode to nothing.
      if (outer && made !== undefined) checkWebPart(made, outer);
      if (hasFields(part)) admitObject(made as Record<string, unknown>);
      return made;
    };
    // Only the page's own functions: a stand-in for a privileged one would be a way to call it past the gate.
    const onMethod: OnMethod = (copy, key, method) => {
      if (!this.#stubs.find(method)) return;
      if (second) this.#stubs.bind(copy, method, second);
      keepData(copy, key, method);
    };
    let value: unknown;
    try {
      const attachment = (id: unknown): Bytes | Blob | undefined => {
        const data = attachments?.get(id);
        attachments?.delete(id);
        return data;
      };
      value = decode(node, reference, attachment, guard, onMethod);
    } catch (error) {
      if (isStackFull(error)) throw overLimit("depth", depth);
      // A constructor refused its input: a bad URL, pattern, number or length.
      if (!(error instanceof BridgeError)) malformed();
      throw error;
    }
    if (failure) throw failure;
    if (unfolds) weigh(value, limits, budget);
    return value;
  }
}

export const newIncoming = (): Incoming => ({ wrappers: [], callbacks: [] });
