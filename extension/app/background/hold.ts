// Keeps what ports receive from the host for a while, and then hands it on in order.
import type { Port } from "../../../page-sdk/port/messages.js";

/** Characters from one origin: as many as a host lets wait unread. */
const MOST_HELD = 320 * 2 ** 20;
/** What a message costs beyond its text. */
const OVERHEAD = 256;

export class Hold {
  readonly #mostHeld: number;
  readonly #held = new Map<string, number>();
  /** Undefined once the hold is over. */
  #releases: Set<() => void> | undefined = new Set();

  constructor(until: Promise<unknown>, mostHeld = MOST_HELD) {
    this.#mostHeld = mostHeld;
    void until.then(() => {
      const releases = this.#releases!;
      this.#releases = undefined;
      for (const release of releases) release();
    });
  }

  /** The port as the host is to see it. If its origin sends too much meanwhile, it is closed. */
  over(port: Port, origin: string): Port {
    const releases = this.#releases;
    if (!releases) return port;
    const onMessage: ((message: unknown) => void)[] = [];
    const onDisconnect: (() => void)[] = [];
    const queue: unknown[] = [];
    let size = 0;
    let isClosed = false;

    const deliver = (message: unknown): void =>
      onMessage.forEach((listener) => isClosed || listener(message));
    const release = (): void => queue.splice(0).forEach(deliver);
    const count = (more: number): number => {
      size += more;
      const total = (this.#held.get(origin) ?? 0) + more;
      this.#held.set(origin, total);
      return total;
    };
    const drop = (): void => {
      isClosed = true;
      queue.length = 0;
      count(-size);
      releases.delete(release);
    };
    const end = (): void => {
      drop();
      onDisconnect.splice(0).forEach((listener) => listener());
    };

    releases.add(release);
    port.onDisconnect.addListener(end);
    port.onMessage.addListener((message) => {
      if (!this.#releases || isClosed) return deliver(message);
      // Anything but text only asks for a lane, so its content need not be kept.
      const text = typeof message === "string" ? message : undefined;
      queue.push(text);
      if (count((text?.length ?? 0) + OVERHEAD) <= this.#mostHeld) return;
      port.disconnect();
      end();
    });
    return {
      postMessage: (message) => port.postMessage(message),
      disconnect() {
        drop();
        port.disconnect();
      },
      onMessage: { addListener: (listener) => onMessage.push(listener) },
      onDisconnect: { addListener: (listener) => onDisconnect.push(listener) },
    };
  }
}
