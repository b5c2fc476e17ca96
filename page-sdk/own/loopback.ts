// Two joined ports, for a client whose host is in the same global.
import type { Port } from "../port/messages.js";

class End implements Port {
  other!: End;
  readonly #messageListeners: ((message: unknown) => void)[] = [];
  readonly #disconnectListeners: (() => void)[] = [];
  readonly onMessage = {
    addListener: (listener: (message: unknown) => void) => this.#messageListeners.push(listener),
  };
  readonly onDisconnect = { addListener: (listener: () => void) => this.#disconnectListeners.push(listener) };

  postMessage(message: unknown): void {
    queueMicrotask(() => this.other.#messageListeners.forEach((listener) => listener(message)));
  }

  disconnect(): void {
    queueMicrotask(() => this.other.#disconnectListeners.splice(0).forEach((listener) => listener()));
  }
}

export function loopback(): [Port, Port] {
  const [near, far] = [new End(), new End()];
  near.other = far;
  far.other = near;
  return [near, far];
}
