// A port that a page opened with `tabs.connect` or its kin.
import type { Runtime } from "webextension-polyfill";
import { BridgeError } from "../../page-sdk/wire/errors.js";
import { lastError } from "./api.js";
import { plainArguments } from "./arguments/plain.js";
import { facadeEvent, type Listener, mapped } from "./facade.js";

const MOST_PORTS = 256;
const MOST_HELD = 1000;

/** For each connection, how to close each port that it has open. */
const closers = new WeakMap<AbortSignal, Set<() => void>>();

function closersOf(ended: AbortSignal): Set<() => void> {
  if (!closers.has(ended)) {
    const open = new Set<() => void>();
    closers.set(ended, open);
    ended.addEventListener("abort", () => open.forEach((close) => close()));
  }
  return closers.get(ended)!;
}

/** A page's `addListener` arrives a moment after its `connect`, so what comes first is held for the first listener. */
class HeldEvent {
  readonly #listeners = new Set<Listener>();
  #held: unknown[][] | undefined = [];

  get held(): number {
    return this.#held?.length ?? 0;
  }

  emit(...payload: unknown[]): void {
    if (this.#held) this.#held.push(payload);
    else for (const listener of this.#listeners) listener(...payload);
  }

  addListener(listener: Listener): void {
    this.#listeners.add(listener);
    const held = this.#held ?? [];
    this.#held = undefined;
    for (const payload of held) listener(...payload);
  }

  removeListener(listener: Listener): void {
    this.#listeners.delete(listener);
  }
}

const facadeOf = (event: HeldEvent): object =>
  facadeEvent(
    () => event,
    (_, payload, deliver) => deliver(payload),
  );

/** Opens a port that closes when the caller's connection has `ended`. */
export function facadePort(ended: AbortSignal, connect: () => Runtime.Port): object {
  ended.throwIfAborted();
  const open = closersOf(ended);
  if (open.size >= MOST_PORTS)
    throw new BridgeError("LIMIT", `A page may have at most ${MOST_PORTS} ports open`);
  const real = connect();
  const [messages, disconnects] = [new HeldEvent(), new HeldEvent()];
  const close = (): void => void (open.delete(close) && real.disconnect());
  const members = {
    name: real.name,
    error: undefined as Error | undefined,
    postMessage: (...args: unknown[]) => real.postMessage(plainArguments(args)[0]),
    disconnect: close,
    onMessage: facadeOf(messages),
    onDisconnect: facadeOf(disconnects),
  };
  const port = mapped(members);
  const end = (error: Error | undefined): void => {
    members.error = error;
    disconnects.emit(port);
  };

  open.add(close);
  real.onMessage.addListener((message) => {
    if (messages.held < MOST_HELD) return messages.emit(message, port);
    close();
    end(new BridgeError("LIMIT", `The port got over ${MOST_HELD} messages before it had a listener`));
  });
  real.onDisconnect.addListener(() => {
    open.delete(close);
    // Firefox puts the cause on the port.
    end(lastError() ?? (real.error ? new Error(real.error.message) : undefined));
  });
  return port;
}
