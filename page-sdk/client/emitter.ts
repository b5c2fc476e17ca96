import { SafeMap, TypeError } from "../wire/builtins.js";

type Listener = (value: never) => unknown;

export type Emit = (type: "reconnect" | "disconnect" | "error", value?: unknown) => void;

export interface Emitter {
  on(type: string, listener: Listener): () => void;
  emit: Emit;
}

export function createEmitter(): Emitter {
  const byType = {
    __proto__: null,
    reconnect: new SafeMap(),
    disconnect: new SafeMap(),
    error: new SafeMap(),
  } as unknown as Record<string, Map<Listener, true>>;
  return {
    on(type, listener) {
      const listeners = byType[type];
      if (!listeners)
        throw new TypeError(`A bridge has no "${type}" event: use "reconnect", "disconnect" or "error"`);
      listeners.set(listener, true);
      return () => {
        listeners.delete(listener);
      };
    },
    emit(type, value) {
      const listeners = byType[type]!;
      if (type === "error" && !listeners.size) console.error(value);
      // What a listener throws is an unhandled rejection: the page's own, and no concern of the bridge.
      listeners.forEach(async (_, listener) => listener(value as never));
    },
  };
}
