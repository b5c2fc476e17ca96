// Chromium evicts a page from the back/forward cache if a finalizer runs in it, so none is set while it is away.
import { listen } from "./dom.js";
import { hardened, SafeMap } from "./wire/builtins.js";

const SafeWeakRef = hardened(WeakRef);
const watched = new SafeMap<WeakRef<object>, () => void>();
const registry = new (hardened(FinalizationRegistry))<WeakRef<object>>(finalize);
let isAway = false;

function finalize(ref: WeakRef<object>): void {
  const collected = watched.get(ref)!;
  watched.delete(ref);
  collected();
}

function watch(ref: WeakRef<object>, value: object | undefined): void {
  if (!value) finalize(ref);
  else if (!isAway) registry.register(value, ref, watched);
}

/** Holds `value` weakly. `collected` runs once it is gone, and so must not refer to it. */
export function weakly<Value extends object>(value: Value, collected: () => void): WeakRef<Value> {
  const ref = new SafeWeakRef(value);
  watched.set(ref, collected);
  watch(ref, value);
  return ref;
}

function onTransition({ isTrusted, type }: Event): void {
  if (!isTrusted) return;
  isAway = type === "pagehide";
  registry.unregister(watched);
  if (!isAway) watched.forEach((_, ref) => watch(ref, ref.deref()));
}

if (typeof window !== "undefined") {
  listen(window, "pagehide", onTransition);
  listen(window, "pageshow", onTransition);
}
