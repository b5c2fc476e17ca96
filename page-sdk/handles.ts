import type { Client } from "./client.js";
import { Ref } from "./ref.js";
import type { Pinned } from "./request.js";
import { each, SafeMap, SafeRegistry, SafeWeakMap, SafeWeakRef, stringify } from "./wire/builtins.js";

/** The page's count of one privileged object. */
export class Handle implements Pinned {
  readonly id: number;
  /** How often the host has sent it. The release names this, so one that crosses a re-send is harmless. */
  count = 0;
  pins = 0;
  ref: WeakRef<Ref> | undefined = undefined;
  /** Where it was read from a root. Only such a handle can be found again after a restart. */
  rootPath: readonly string[] | undefined = undefined;
  #table: Handles;

  constructor(table: Handles, id: number) {
    this.#table = table;
    this.id = id;
  }

  sending(): void {}

  collect(): void {
    if (!this.pins && !this.ref?.deref()) this.#table.release(this);
  }
}

const registry = new SafeRegistry<Handle>((handle) => handle.collect());

export class Handles {
  #client: Client;
  #byId = new SafeMap<number, Handle>();
  #highestId = 0;

  constructor(client: Client) {
    this.#client = client;
  }

  receive(id: number, shape: "object" | "function"): Ref {
    let handle = this.#byId.get(id);
    if (!handle) this.#byId.set(id, (handle = new Handle(this, id)));
    if (id > this.#highestId) this.#highestId = id;
    handle.count++;
    let ref = handle.ref?.deref();
    if (!ref) {
      handle.ref = new SafeWeakRef((ref = new Ref(this.#client, handle, shape)));
      registry.register(ref, handle);
    }
    return ref;
  }

  release(handle: Handle): void {
    if (this.#byId.get(handle.id) !== handle) return;
    this.#byId.delete(handle.id);
    this.#client.session.note(`["release",${handle.id},${handle.count}]`);
  }

  /** The host revoked it, so it must not come back with a restart. */
  forget(id: number): void {
    const handle = this.#byId.get(id);
    if (handle) handle.rootPath = undefined;
    this.#byId.delete(id);
  }

  /** Tells a new host to use none of the old ids, and to find again what a path reached. */
  resume(): void {
    const { session } = this.#client;
    if (this.#highestId) session.note(`["resume",${this.#highestId}]`);
    this.#byId.forEach((handle, id) => {
      handle.count = 1;
      if (handle.rootPath) session.note(`["restore",${id},${pathText(handle.rootPath)}]`);
      else this.#byId.delete(id);
    });
  }
}

const pathTexts = new SafeWeakMap<object, string>();

/** Remembered, since a method's path is sent with each of its calls. */
export function pathText(path: readonly string[]): string {
  let text = pathTexts.get(path);
  if (!text) {
    text = "";
    each(path, (key) => (text += (text && ",") + stringify(key)));
    pathTexts.set(path, (text = `[${text}]`));
  }
  return text;
}
