// Keeps what ports receive from the host for a while, and then hands it on in order.
import type { Port } from "../../../page-sdk/port/messages.js";
import { OVERHEAD } from "../../../page-sdk/wire/packets.js";

/** Characters and bytes from one origin: as many as a host lets wait unread. */
const MOST_HELD = 320 * 2 ** 20;

/** A message is text, or a list of text and a table of bytes. No relay sends anything deeper. */
function sizeOf(value: unknown, depth = 0): number {
  if (typeof value === "string") return value.length + OVERHEAD;
  if (ArrayBuffer.isView(value)) return value.buffer.byteLength + OVERHEAD;
  if (typeof value !== "object" || value === null) return OVERHEAD;
  if (depth === 2) return Infinity;
  return Object.values(value).reduce((sum: number, part) => sum + sizeOf(part, depth + 1), OVERHEAD);
}

export class Hold {
  readonly #mostHeld: number;
  /** By origin. */
  readonly #held = new Map<string, number>();
  /** What is to be handed on. Undefined once the hold is over. */
  #events: (() => void)[] | undefined = [];

  constructor(until: Promise<unknown>, mostHeld = MOST_HELD) {
    this.#mostHeld = mostHeld;
    void until.then(() => {
      const events = this.#events!;
      this.#events = undefined;
      for (const event of events) event();
    });
  }

  /** The port as the host is to see it. If its origin sends too much meanwhile, it is closed. */
  over(port: Port, origin: string): Port {
    if (!this.#events) return port;
    const onMessage: ((message: unknown) => void)[] = [];
    const onDisconnect: (() => void)[] = [];
    let isClosed = false;
    const close = (): void => {
      isClosed = true;
      port.disconnect();
    };
    const end = (): void => onDisconnect.splice(0).forEach((listener) => listener());

    port.onMessage.addListener((message) => {
      if (isClosed) return;
      if (this.#hasRoom(origin, message))
        return this.#pass(() => onMessage.forEach((listener) => isClosed || listener(message)));
      close();
      end();
    });
    port.onDisconnect.addListener(() => {
      // Reading it marks it as checked.
      void chrome.runtime.lastError;
      // In its turn, since what a page sent before it left still runs.
      this.#pass(end);
    });
    return {
      postMessage: (message) => port.postMessage(message),
      disconnect: close,
      onMessage: { addListener: (listener) => onMessage.push(listener) },
      onDisconnect: { addListener: (listener) => onDisconnect.push(listener) },
    };
  }

  #pass(event: () => void): void {
    if (this.#events) this.#events.push(event);
    else event();
  }

  /** Counts the message, if it fits. */
  #hasRoom(origin: string, message: unknown): boolean {
    if (!this.#events) return true;
    const total = (this.#held.get(origin) ?? 0) + sizeOf(message);
    if (total <= this.#mostHeld) this.#held.set(origin, total);
    return total <= this.#mostHeld;
  }
}
