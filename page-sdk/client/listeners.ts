// The `addListener` calls that a host confirmed are made again for the next one.
import type { Emit } from "./emitter.js";
import type { Outbox } from "./outbox.js";
import { handleFailure, Request } from "./request.js";
import { each, push } from "../wire/builtins.js";
import { deadObject } from "../wire/errors.js";

/** By id. Each request's path starts at the roots, and is empty if a call lay on the way. */
export type Listeners = Map<number, Request>;

/**
 * Queues each again, ahead of the page's own calls, and calls `settled` as each is answered. One that
 * cannot come back is an "error" event.
 */
export function restoreListeners(
  listeners: Listeners,
  outbox: Outbox,
  emit: Emit,
  settled: () => void,
): void {
  const requests: Request[] = [];
  listeners.forEach(({ operation, path, text, references }) =>
    push(requests, new Request(operation, undefined, path, text, references)),
  );
  listeners.clear();
  outbox.addFirst(requests);
  each(requests, (request) => {
    request.restores = true;
    handleFailure(request, (error) => emit("error", error));
    request.watch(settled);
    if (!request.path.length) request.settle(true, deadObject());
  });
}
