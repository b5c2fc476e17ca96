import { deadObject, overLimit } from "../../page-sdk/wire/errors.js";
import { abandon, type Pull } from "../../page-sdk/wire/streams.js";
import type { Reach } from "../gate/operation.js";
import type { Permit, Route } from "../gate/route.js";

export interface Handle extends Reach {
  readonly id: number;
  readonly value: object;
  routes: readonly Route[];
  /** How often it was sent, less what the page has released. */
  count: number;
  /** A stream is pulled, and allows nothing else. */
  stream: { readonly pull: Pull; readonly permit: Permit } | undefined;
}

/** Routes kept for one handle. Past this, a new one is kept only if it brings other rights. */
const USUAL_ROUTES = 8;
const MOST_ROUTES = 64;

/** The objects that one connection was given. An id is never used twice. */
export class HandleTable {
  readonly #limit: number;
  readonly #byId = new Map<unknown, Handle>();
  /** A method has a handle for each object that it was read from, since that is its `this`. */
  readonly #byValue = new Map<object, { latest: Handle; byReceiver: Map<unknown, Handle> | undefined }>();
  #lastId = 0;
  streams = 0;
  /** Ids that will be restored once consent is given. */
  readonly restoring = new Map<number, Promise<unknown>>();

  constructor(limit: number) {
    this.#limit = limit;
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

  /** The page passed it back: if the same function is returned, this is the handle that it means. */
  prefer(handle: Handle): void {
    const known = this.#byValue.get(handle.value);
    if (known?.byReceiver?.get(handle.receiver) === handle) known.latest = handle;
  }

  /** An id that refers to nothing. */
  deadId(): number {
    return ++this.#lastId;
  }

  /** Leaves the ids up to `id` to the handles that the page had from an earlier host. */
  reserve(id: number): void {
    this.#lastId = Math.max(this.#lastId, id);
  }

  add(reach: Reach): Handle {
    const known = this.#byValue.get(reach.value as object);
    const handle = known?.byReceiver && reach.receiver ? known.byReceiver.get(reach.receiver) : known?.latest;
    if (!handle) return this.#index(this.#create(this.#lastId + 1, reach));
    handle.count++;
    for (const route of reach.routes) addRoute(handle, route);
    return handle;
  }

  addStream(reach: Reach, pull: Pull, permit: Permit): Handle {
    const handle = this.#create(this.#lastId + 1, reach);
    handle.stream = { pull, permit };
    this.streams++;
    return handle;
  }

  /** Gives a reserved id to what its path reaches now. */
  restore(id: number, reach: Reach): void {
    if (id > this.#lastId || this.#byId.has(id)) return;
    const known = this.#byValue.get(reach.value as object);
    const handle = this.#create(id, reach);
    if (!known || (known.byReceiver && !known.byReceiver.has(handle.receiver))) this.#index(handle);
  }

  release(id: unknown, count: number): void {
    const handle = this.#byId.get(id);
    if (handle && (handle.count -= count) <= 0) this.remove(handle);
  }

  remove(handle: Handle): void {
    if (!this.#byId.delete(handle.id)) return;
    if (handle.stream) {
      this.streams--;
      return abandon(handle.stream.pull);
    }
    const known = this.#byValue.get(handle.value);
    if (known?.byReceiver?.get(handle.receiver) === handle) known.byReceiver.delete(handle.receiver);
    if (known?.latest !== handle) return;
    const other = known.byReceiver?.values().next().value;
    if (other) known.latest = other;
    else this.#byValue.delete(handle.value);
  }

  #create(id: number, { value, routes, receiver, key }: Reach): Handle {
    if (this.#byId.size >= this.#limit) throw overLimit("handles", this.#limit);
    const method = typeof value === "function";
    const handle: Handle = {
      id,
      value: value as object,
      routes,
      receiver: method ? receiver : undefined,
      key: method ? key : undefined,
      count: 1,
      stream: undefined,
    };
    this.reserve(id);
    this.#byId.set(id, handle);
    return handle;
  }

  #index(handle: Handle): Handle {
    const byReceiver =
      typeof handle.value === "function"
        ? (this.#byValue.get(handle.value)?.byReceiver ?? new Map())
        : undefined;
    byReceiver?.set(handle.receiver, handle);
    this.#byValue.set(handle.value, { latest: handle, byReceiver });
    return handle;
  }
}

/** Bounded, since a cycle of objects has endless routes. Dropping one can only cost the page a right. */
export function addRoute(handle: { routes: readonly Route[] }, route: Route): void {
  const { routes } = handle;
  const twin = routes.findIndex((known) => known.length === route.length && known.text === route.text);
  // The newer one stands on the present policy and consent.
  if (twin >= 0) handle.routes = routes.with(twin, route);
  else if (routes.length < USUAL_ROUTES) handle.routes = [...routes, route];
  else if (
    routes.length < MOST_ROUTES &&
    routes.every((known) => known.revoked || known.cursor !== route.cursor)
  ) {
    handle.routes = [...routes, route];
  }
}
