// The privileged objects that one connection was given, on either route.
import { deadObject, overLimit } from "../../page-sdk/wire/errors.js";
import { abandon, type Pull } from "../../page-sdk/wire/streams.js";
import { bodyOf } from "../gate/parts/caller.js";
import type { Target } from "../gate/parts/operation.js";
import { MOST_TRAILS, type Terms, type Trail } from "../gate/trail.js";
import type { Budget } from "./budget.js";
import { Comparer } from "./same.js";

export interface Handle extends Target {
  readonly id: number;
  readonly value: object;
  trails: readonly Trail[];
  /** How often it was sent, less what the page has released. */
  count: number;
  /** A stream is pulled, and allows nothing else. */
  readonly pull: Pull | undefined;
}

/** A function has a handle for each object that it was read from, since that is its `this`. */
interface Method {
  readonly byReceiver: Map<unknown, Handle>;
  /** The one that the page last sent back. If that function is returned, this is the handle that it means. */
  sentBack: Handle | undefined;
}

/** A cycle of objects has endless trails. Past this many, a new one takes the place of one with the same rights. */
const USUAL_TRAILS = 8;
const HANDLE_BYTES = 128;

const textOf = (method: object): string => Function.prototype.toString.call(bodyOf(method));

export const mentionsThis = (method: object): boolean => /\b(?:this|super)\b/.test(textOf(method));

const ignoresThis = (method: object): boolean =>
  !mentionsThis(method) && !textOf(method).includes("[native code]");

/** An id is never used twice. */
export class Handles {
  streams = 0;
  readonly #limit: number;
  readonly #budget: Budget;
  readonly #gate: { readonly terms: Terms };
  readonly #byId = new Map<unknown, Handle>();
  readonly #objects = new Map<unknown, Handle>();
  readonly #methods = new Map<unknown, Method>();
  #lastId = 0;

  constructor(limit: number, budget: Budget, gate: { readonly terms: Terms }) {
    this.#limit = limit;
    this.#budget = budget;
    this.#gate = gate;
  }

  get size(): number {
    return this.#byId.size;
  }

  all(): Handle[] {
    return [...this.#byId.values()];
  }

  get(id: unknown): Handle {
    const handle = this.#byId.get(id);
    if (!handle) throw deadObject();
    return handle;
  }

  noteSentBack({ value, receiver }: Target): void {
    const method = this.#methods.get(value);
    if (method) method.sentBack = method.byReceiver.get(receiver);
  }

  /** An id that refers to nothing. */
  deadId(): number {
    return ++this.#lastId;
  }

  /** Leaves the ids up to `id` to the handles that the page had from an earlier host. */
  reserve(id: number): void {
    this.#lastId = Math.max(this.#lastId, id);
  }

  add(target: Target, comparer?: Comparer): Handle {
    const handle = this.#find(target);
    if (!handle) return this.#index(this.#create(this.#lastId + 1, target));
    this.extend(handle, target, comparer);
    handle.count++;
    return handle;
  }

  addStream(target: Target, pull: Pull): Handle {
    const handle = this.#create(this.#lastId + 1, target, pull);
    this.streams++;
    return handle;
  }

  /** Gives a handle the trails by which the page has come to its value again. */
  extend(handle: Handle, { trails, receiver }: Target, comparer = new Comparer()): void {
    // A trail that did not lead through its `this` must not let the page act on that.
    if (typeof handle.value === "function" && receiver !== handle.receiver && !ignoresThis(handle.value))
      return;
    const { terms } = this.#gate;
    for (const trail of trails) {
      if (handle.trails.some((known) => comparer.isSameTrail(known, trail))) continue;
      let kept = handle.trails.filter((known) => !known.under(terms).revoked);
      if (kept.length >= USUAL_TRAILS) {
        const { cursor } = trail.under(terms);
        const alike = kept.findLast((known) => known.cursor === cursor);
        // One that gives nothing now makes room too.
        kept = kept.filter((known) => known !== alike && (known.holds || !known.cursor.hidden));
      }
      if (kept.length >= MOST_TRAILS) continue;
      kept.push(trail);
      this.#budget.keep(0, kept);
      this.#budget.free(0, handle.trails);
      handle.trails = kept;
    }
  }

  /** Gives a reserved id to what its path reaches now. */
  restore(id: number, target: Target): void {
    if (id > this.#lastId || this.#byId.has(id)) return;
    const known = this.#exact(target);
    const handle = this.#create(id, target);
    if (!known) this.#index(handle);
  }

  release(id: unknown, count: number): void {
    const handle = this.#byId.get(id);
    if (handle && (handle.count -= count) <= 0) this.remove(handle);
  }

  remove(handle: Handle): void {
    if (!this.#byId.delete(handle.id)) return;
    this.#budget.free(HANDLE_BYTES, handle.trails);
    if (handle.pull) {
      this.streams--;
      return abandon(handle.pull);
    }
    if (this.#exact(handle) !== handle || this.#objects.delete(handle.value)) return;
    const method = this.#methods.get(handle.value)!;
    method.byReceiver.delete(handle.receiver);
    if (method.sentBack === handle) method.sentBack = undefined;
    if (method.byReceiver.size === 0) this.#methods.delete(handle.value);
  }

  #exact({ value, receiver }: Target): Handle | undefined {
    return this.#objects.get(value) ?? this.#methods.get(value)?.byReceiver.get(receiver);
  }

  #find(target: Target): Handle | undefined {
    const method = target.receiver === undefined ? this.#methods.get(target.value) : undefined;
    if (!method) return this.#exact(target);
    const any = ignoresThis(target.value as object) ? method.byReceiver.values().next().value : undefined;
    return method.sentBack ?? this.#exact(target) ?? any;
  }

  #create(id: number, { value, trails, receiver, key }: Target, pull?: Pull): Handle {
    if (this.#byId.size >= this.#limit) throw overLimit("handles", this.#limit);
    this.#budget.keep(HANDLE_BYTES, trails);
    const isMethod = typeof value === "function";
    const handle: Handle = {
      id,
      value: value as object,
      trails,
      receiver: isMethod ? receiver : undefined,
      key: isMethod ? key : undefined,
      count: 1,
      pull,
    };
    this.reserve(id);
    this.#byId.set(id, handle);
    return handle;
  }

  #index(handle: Handle): Handle {
    const { value, receiver } = handle;
    if (typeof value !== "function") this.#objects.set(value, handle);
    else if (!this.#methods.get(value)?.byReceiver.set(receiver, handle)) {
      this.#methods.set(value, { byReceiver: new Map([[receiver, handle]]), sentBack: undefined });
    }
    return handle;
  }
}
