// `release` frees at once. `using` frees with the last holder, since all who get one object share its handle.
import { each, NONE, onArray, SafeWeakMap } from "../wire/builtins.js";
import { endStream } from "../wire/streams.js";
import { type Ref, refOf } from "./ref.js";
import { isRequest, type Request } from "./request.js";

interface Holders {
  /** Times that the page was given the handle. Each may have gone to other code. */
  given: number;
  /** `using` declarations of it. One arrival can be shared among several. */
  declared: number;
  ended: number;
}

const holders = new SafeWeakMap<Ref, Holders>();

function holdersOf(ref: Ref): Holders {
  if (!holders.has(ref)) holders.set(ref, { given: 1, declared: 0, ended: 0 });
  return holders.get(ref)!;
}

/** Counts a further arrival of a handle, unless it answers a request that the handle itself was part of. */
export function countHolder(ref: Ref, answered: Request | undefined): void {
  if (!answered || !onArray<boolean>(answered.pinned, "includes", ref.base)) holdersOf(ref).given++;
}

/** Ends what a result holds, once it has come and the calls that were pipelined on it are done. */
function endResult(ref: Ref, request: Request, end: (handle: Ref) => void): void {
  ref.released = true;
  request.onUnused = () =>
    each(request.arrivals ?? NONE, (arrival) => {
      const handle = refOf(arrival);
      if (handle) end(handle);
      else endStream(arrival);
    });
  if (request.settled) request.collect();
  else request.watch(() => request.collect());
}

/** Frees a handle or a call's result. A root or a path holds nothing. */
export function release(ref: Ref): void {
  const { base } = ref;
  if (!base || ref.start !== ref || ref.released) return;
  if (isRequest(base)) return endResult(ref, base, release);
  ref.released = true;
  base.collect();
}

function endHolder(ref: Ref): void {
  const count = holdersOf(ref);
  count.ended++;
  if (count.ended < count.given || count.ended < count.declared || ref.released) return;
  if (isRequest(ref.base)) endResult(ref, ref.base, endHolder);
  else release(ref);
}

/** `using` reads `Symbol.dispose` once, where it is declared. This gives that method. */
export function use(ref: Ref): () => void {
  let isEnded = false;
  holdersOf(ref).declared++;
  return () => {
    if (isEnded) return;
    isEnded = true;
    endHolder(ref);
  };
}
