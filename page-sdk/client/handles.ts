import type { Note } from "./outbox.js";
import type { Ref } from "./ref.js";
import type { Handle } from "./request.js";
import { weakly } from "./weak.js";
import { noop, SafeMap } from "../wire/builtins.js";
import { primitivesText } from "../wire/primitives.js";

interface Entry extends Handle {
  ref: WeakRef<Ref> | undefined;
}

export interface Handles {
  /** Counts an arrival, and gives the handle's ref, made by `create` if it has none. */
  get(id: number, create: (handle: Handle) => Ref): Ref;
  /** The host revoked it, so it must not come back with a restart. */
  drop(id: number): void;
  /** Tells a new host to use none of the old ids, and to find again what a path reached. */
  restore(): void;
}

function liveRef(handle: Entry): Ref | undefined {
  const ref = handle.ref?.deref();
  return ref?.released ? undefined : ref;
}

export function createHandles(note: Note): Handles {
  const byId = new SafeMap<number, Entry>();
  let highestId = 0;

  // Apart from `get`, so that this closure cannot keep the ref alive.
  function add(id: number): Entry {
    const handle: Entry = {
      id,
      count: 0,
      pins: 0,
      ref: undefined,
      rootPath: undefined,
      sending: noop,
      collect() {
        if (handle.pins || liveRef(handle) || byId.get(id) !== handle) return;
        byId.delete(id);
        note(`["release",${id},${handle.count}]`);
      },
    };
    if (id > highestId) highestId = id;
    byId.set(id, handle);
    return handle;
  }

  return {
    get(id, create) {
      const handle = byId.get(id) ?? add(id);
      handle.count++;
      let ref = liveRef(handle);
      if (!ref) {
        ref = create(handle);
        handle.ref = weakly(ref, handle.collect);
      }
      return ref;
    },
    drop(id) {
      const handle = byId.get(id);
      if (handle) handle.rootPath = undefined;
      byId.delete(id);
    },
    restore() {
      if (highestId) note(`["resume",${highestId}]`);
      byId.forEach((handle, id) => {
        handle.count = 1;
        if (handle.rootPath) note(`["restore",${id},${primitivesText(handle.rootPath)}]`);
        else byId.delete(id);
      });
    },
  };
}
