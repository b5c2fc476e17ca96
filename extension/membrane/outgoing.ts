// What goes to a page as a copy and what as a handle, on either route.
import { isBuiltIn, kindOf } from "../../page-sdk/wire/kind.js";
import { DONE, type StreamKind } from "../../page-sdk/wire/messages.js";
import { isReadable, type Pull, pullFrom } from "../../page-sdk/wire/streams.js";
import { isEventMethod } from "../gate/parts/methods.js";
import type { Outcome, Target } from "../gate/parts/operation.js";
import type { Lease } from "../gate/trail.js";
import { hasMap } from "../policy/exposure.js";
import { isIntrinsic } from "../policy/intrinsics.js";
import { type Handle, mentionsThis } from "./handles.js";
import type { Holdings } from "./holdings.js";
import type { Place } from "./place.js";
import { Comparer } from "./same.js";

type Source = Outcome["source"];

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

export function isOfBuiltInClass(value: object): boolean {
  const prototype = Reflect.getPrototypeOf(value);
  return prototype === Array.prototype || !prototype || isBuiltIn(prototype);
}

/** For an object that is not guarded. */
export function isCopied(value: object, kind: string, source: Source): boolean {
  if (kind === "Plain") return source !== "property";
  return COPIED_UNLESS_SUBCLASSED.has(kind) ? isOfBuiltInClass(value) : COPIED_ALWAYS.has(kind);
}

/** Whether a property's value is neither copied nor followed, as a stream or a promise is. */
export function isReferenced(value: object): boolean {
  const kind = kindOf(value);
  return !isCopied(value, kind, "property") && !isReadable(kind) && kind !== "Promise";
}

/** A call's stream is the page's to end. A property's is the extension's, until the page reads from it. */
export function pullOf(stream: object, kind: StreamKind, source: Source): Pull {
  const pull = pullFrom(stream, kind);
  let isPages = source === "result";
  return async (more, value) => {
    isPages ||= more !== false;
    return isPages ? pull(more, value) : DONE;
  };
}

/**
 * Whether a function inside a copy is tied to the object that held it. Each result is a new holder, so a
 * function that has no use for one goes without, and keeps a single handle.
 */
const needsHolder = (value: object, key: string): boolean =>
  typeof value === "function" && (isEventMethod(key) || mentionsThis(value));

/** The handles that one message gives to a page. */
export class Outgoing {
  readonly #holdings: Holdings;
  readonly #comparer = new Comparer();
  readonly #given: { handle: Handle; target: Target; place: Place | undefined }[] = [];

  constructor(holdings: Holdings) {
    this.#holdings = holdings;
  }

  /** How an object crosses, unless its route has a way of its own. */
  treatmentOf(
    value: object,
    kind: string,
    source: Source,
    inError: boolean,
  ): "copy" | "reference" | "dead" | "nothing" {
    if (isIntrinsic(value)) return "nothing";
    if (this.#holdings.membrane.isRevoked(value)) return "dead";
    if (!this.#holdings.isGuarded(value) && isCopied(value, kind, inError ? "result" : source)) return "copy";
    // An error's plain fields are copied. Nothing else rides along unless the author gave it a map.
    return inError && !hasMap(value) ? "nothing" : "reference";
  }

  /** `value` as the page comes by it at `place`. `whole` says where the whole value was read. */
  targetAt(value: object, place: Place, holder: object | undefined, whole: Omit<Target, "value">): Target {
    const key = place.parent ? `${place.key}` : whole.key;
    const receiver = !place.parent ? whole.receiver : needsHolder(value, key!) ? holder : undefined;
    const trails = place.trails(this.#leaseOf(receiver));
    return { value, trails: this.#holdings.gate.confinement.apply(value, trails, key), receiver, key };
  }

  /** With `place`, the handle will get the trails of the shared references that lead there too. */
  give(target: Target, place?: Place): Handle {
    const handle = this.#holdings.handles.add(target, this.#comparer);
    this.#given.push({ handle, target, place });
    return handle;
  }

  giveStream(target: Target, pull: Pull): Handle {
    const handle = this.#holdings.handles.addStream(target, pull);
    this.#given.push({ handle, target, place: undefined });
    return handle;
  }

  /** The message is written. */
  finish(): void {
    const { gate, handles } = this.#holdings;
    for (const { handle, target, place } of this.#given) {
      if (!place?.isShared) continue;
      const trails = place.allTrails(this.#leaseOf(target.receiver));
      handles.extend(
        handle,
        { ...target, trails: gate.confinement.apply(target.value, trails, target.key) },
        this.#comparer,
      );
    }
  }

  /** The message will not be sent. */
  discard(): void {
    for (const { handle } of this.#given) this.#holdings.handles.release(handle.id, 1);
  }

  #leaseOf(receiver: unknown): Lease | undefined {
    return receiver ? this.#holdings.membrane.leaseOf(receiver) : undefined;
  }
}
