// Writes the page's values, and notes what crosses by reference.
import type { Callbacks } from "./callbacks.js";
import type { Client } from "./client.js";
import type { Handle } from "./handles.js";
import { refOf } from "./ref.js";
import { handleFailure, type Pinned, type References, type Request } from "./request.js";
import { push } from "./wire/builtins.js";
import { encode, type Refer, UNDEFINED } from "./wire/encode.js";
import { BridgeError, deadObject } from "./wire/errors.js";
import { isStream } from "./wire/streams.js";

export interface Written extends References {
  readonly text: string;
}

/** Only a request's arguments may wait for an unawaited result. */
export function writeValue(
  client: Client,
  callbacks: Callbacks,
  value: unknown,
  depth: number,
  label: string,
): Written {
  const pinned: Pinned[] = [];
  const needs: Request[] = [];
  const held: object[] = [];
  const refer: Refer = (object, kind, _, inError) => {
    const ref = refOf(object);
    if (ref) {
      if (ref.client !== client || !(ref.thenable ? label === "arguments" : ref.base)) {
        throw new BridgeError(
          "NOT_CLONEABLE",
          `A root, an unawaited result or another bridge's handle is in the ${label}`,
        );
      }
      if (ref.released) throw deadObject();
      if (ref.thenable) {
        push(needs, handleFailure(ref.read()));
        return `["need",${needs.length - 1}]`;
      }
      push(pinned, ref.base as Handle);
      return `["handle",${ref.base!.id}]`;
    }
    if (kind !== "Function" && kind !== "AbortSignal" && !isStream(kind)) return undefined;
    if (inError) return UNDEFINED;
    const callback = callbacks.add(object, kind);
    push(pinned, callback);
    push(held, object);
    if (isStream(kind)) return `["stream",${callback.id},"${kind}"]`;
    return `["${callback.run ? "callback" : "signal"}",${callback.id}]`;
  };
  return { ...encode(value, refer, depth, label), pinned, needs, held };
}
