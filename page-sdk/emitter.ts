import { attempt, noop, SafeMap, TypeError } from "./wire/builtins.js";

type Listener = (value: never) => unknown;

// Rethrown outside the bridge, so that it shows as the page's own uncaught error.
function rethrow(error: unknown): never {
  throw error;
}

export class Emitter {
  #listeners = new SafeMap<string, Map<Listener, true>>()
    .set("reconnect", new SafeMap())
    .set("disconnect", new SafeMap())
    .set("error", new SafeMap());

  on(type: string, listener: Listener): () => void {
    const listeners = this.#listeners.get(type);
    if (!listeners)
      throw new TypeError(`A bridge has no "${type}" event: use "reconnect", "disconnect" or "error"`);
    listeners.set(listener, true);
    return () => void listeners.delete(listener);
  }

  emit(type: string, value?: unknown): void {
    const listeners = this.#listeners.get(type)!;
    if (type === "error" && !listeners.size) console.error(value);
    listeners.forEach((_, listener) => void attempt(() => listener(value as never), noop, rethrow));
  }
}
