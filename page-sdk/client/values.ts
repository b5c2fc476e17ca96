// Writes the page's values and reads the host's, and notes what crosses by reference.
import { attempt, NONE, push } from "../wire/builtins.js";
import { decode, isHandleNode, type OnMethod } from "../wire/decode.js";
import { encode, type Refer } from "../wire/encode.js";
import { UNDEFINED } from "../wire/primitives.js";
import { BridgeError, deadObject } from "../wire/errors.js";
import { keepData } from "../wire/methods.js";
import type { OwnValue } from "../wire/own-values.js";
import type { Attached } from "../wire/packets.js";
import { isStream, type Pull, streamOf } from "../wire/streams.js";
import { UnreadBody } from "../wire/web-encode.js";
import type { Callbacks } from "./callbacks.js";
import { countHolder, release } from "./disposal.js";
import type { Handles } from "./handles.js";
import { type Owner, Ref, refOf } from "./ref.js";
import { handleFailure, type Pinned, Request, type Written } from "./request.js";

/** One client's tables of what has crossed. */
export interface Tables {
  readonly owner: Owner;
  readonly handles: Handles;
  readonly callbacks: Callbacks;
  /** Only in a part of the extension. */
  readonly findOwnValue: (() => OwnValue | undefined) | undefined;
}

/** Stands for a body that is being read, so that a call waits for it as for any unawaited result. */
function requestFor({ reading }: UnreadBody): Request {
  const request = new Request("get", undefined, NONE);
  void attempt(
    () => reading,
    (body) => request.settle(false, body),
    (error) => request.settle(true, error),
  );
  return request;
}

/** Only a request's arguments may wait for an unawaited result. */
export function writeValue(
  { owner, callbacks, findOwnValue }: Tables,
  value: unknown,
  depth: number,
  label: "arguments" | "result",
): Written {
  const pinned: Pinned[] = [];
  const needs: Request[] = [];
  const held: object[] = [];
  const ownValue = findOwnValue?.();

  function needText(request: Request): string {
    handleFailure(request);
    push(pinned, request);
    push(needs, request);
    return `["need",${needs.length - 1}]`;
  }

  function refText(ref: Ref): string {
    const mayCross = ref.thenable ? label === "arguments" : ref.base !== undefined;
    if (ref.client !== owner || !mayCross) {
      throw new BridgeError(
        "NOT_CLONEABLE",
        `A root, an unawaited result or another bridge's handle is in the ${label}`,
      );
    }
    if (ref.start.released) throw deadObject();
    if (ref.thenable) return needText(ref.read());
    push(pinned, ref.base!);
    return `["handle",${ref.base!.id}]`;
  }

  const refer: Refer = (object, kind, _, inError, holder) => {
    const own = ownValue?.(object) ?? object;
    if (own !== object) return own;
    const ref = refOf(object);
    if (ref) return refText(ref);
    if (object instanceof UnreadBody && label === "arguments") return needText(requestFor(object));
    if (kind !== "Function" && kind !== "AbortSignal" && !isStream(kind)) return undefined;
    if (inError) return UNDEFINED;
    const callback = callbacks.add(object, kind);
    push(pinned, callback);
    push(held, object);
    if (isStream(kind)) return `["stream",${callback.id},"${kind}"]`;
    const second = holder && callbacks.bind(callback, holder);
    if (!second) return `["${callback.run ? "callback" : "signal"}",${callback.id}]`;
    push(pinned, second);
    return `["callback",${callback.id},${second.id}]`;
  };
  return { ...encode(value, refer, depth, label), pinned, needs, held };
}

const onMethod: OnMethod = (copy, key, method) => {
  if (refOf(method)) keepData(copy, key, method);
};

/** `answered` is the request that the value is the answer to, if any. */
export function readValue(
  { owner, handles, callbacks }: Tables,
  node: object,
  attached: Attached | undefined,
  answered?: Request,
): unknown {
  const arrivals: object[] = [];

  function arrive(id: number, shape: "handle" | "function"): Ref {
    let isNew = false;
    const ref = handles.get(id, (handle) => {
      isNew = true;
      return new Ref(owner, handle, shape);
    });
    if (!isNew) countHolder(ref, answered);
    return ref;
  }

  function resolve({ 0: tag, 1: id, 2: kind }: readonly unknown[]): unknown {
    if (tag === "callback") return callbacks.get(id as number)?.run;
    const ref = arrive(id as number, tag === "function" ? "function" : "handle");
    const value = tag === "stream" ? streamFrom(ref, kind) : ref.proxy;
    push(arrivals, value);
    return value;
  }

  const value = isHandleNode(node)
    ? resolve(node)
    : decode(node, resolve, (id) => attached?.[id as number], undefined, onMethod);
  if (answered && arrivals.length > 0) answered.arrivals = arrivals;
  return value;
}

function streamFrom(ref: Ref, kind: unknown): object {
  const pull: Pull = (...args) => ref.client.request("pull", ref, [], args).promise;
  return streamOf(pull, kind, () => release(ref));
}
