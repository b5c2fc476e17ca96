// Chromium evicts a page from the back/forward cache if a finalizer runs in it, so none is set while it is away.
import { hardened, SafeMap } from "../wire/builtins.js";
import { listenToWindow } from "./platform.js";

export const SafeWeakRef = hardened(WeakRef);
const watched = new SafeMap<WeakRef<object>, () => void>();
const registry = new (hardened(FinalizationRegistry))(watch);
let isAway = false;

/** Sets the finalizer of a value, or runs it if the value is gone. */
function watch(ref: WeakRef<object>): void {
  const value = ref.deref();
  if (!value) {
    watched.get(ref)!();
    watched.delete(ref);
  } else if (!isAway) registry.register(value, ref, watched);
}

/** Holds `value` weakly. `collected` runs once it is gone, and so must not refer to it. */
export function weakly<Value extends object>(value: Value, collected: () => void): WeakRef<Value> {
  const ref = new SafeWeakRef(value);
  watched.set(ref, collected);
  watch(ref);
  return ref;
}

for (const type of ["pagehide", "pageshow"]) {
  listenToWindow(type, (event) => {
    if (!event.isTrusted) return;
    isAway = type === "pagehide";
    registry.unregister(watched);
    if (!isAway) watched.forEach((_, ref) => watch(ref));
  });
}
