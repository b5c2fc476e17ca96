// Both browsers have `chrome.runtime`. The polyfill would double the relay, and wrap every API in every frame.
import type { ErrorCode } from "../../../page-sdk/wire/errors.js";
import type { Packet } from "../../../page-sdk/wire/packets.js";
import { portName, type ToBackground, type ToRelay } from "../../../page-sdk/port/messages.js";

export type Welcome = Extract<ToRelay, { type: "welcome" }>;

export interface UplinkEvents {
  up(welcome: Welcome): void;
  /** It never came up. */
  refused(code: ErrorCode, message: string): void;
  /** It was up, and the background is gone. */
  down(): void;
  chunk(chunk: Packet): void;
  lane(token: string): void;
}

/** A port can close before its welcome because the worker stopped just then. Nothing was sent, so try again. */
const RETRY_MS = [0, 50, 200, 500, 1000];

/** A background that listens only for other ports than ours leaves ours open, and never answers. */
const SILENCE_MS = 10_000;

/** False in a content script that outlived its extension. */
export function isContextValid(): boolean {
  try {
    return chrome.runtime.id !== undefined;
  } catch {
    return false;
  }
}

/** One port to the background. It ends with `refused`, `down` or `close`. */
export class Uplink {
  /** It ended because there is no host of this name. */
  isUnanswered = false;
  readonly #name: string;
  readonly #events: UplinkEvents;
  #port: chrome.runtime.Port | undefined;
  #isUp = false;
  #closed = false;

  constructor(name: string, events: UplinkEvents) {
    this.#name = name;
    this.#events = events;
    queueMicrotask(() => this.#connect(0));
    setTimeout(() => this.#isUp || this.#closed || this.#giveUp(), SILENCE_MS);
  }

  get isUp(): boolean {
    return this.#isUp && !this.#closed;
  }

  /** Returns whether the message left. */
  send(message: ToBackground): boolean {
    if (!this.isUp) return false;
    try {
      this.#port!.postMessage(message);
      return true;
    } catch {
      this.close();
      this.#events.down();
      return false;
    }
  }

  close(): void {
    this.#closed = true;
    if (isContextValid()) this.#port?.disconnect();
  }

  #refuse(code: ErrorCode, message: string): void {
    this.close();
    this.#events.refused(code, message);
  }

  #giveUp(): void {
    this.isUnanswered = true;
    this.#refuse("NOT_INSTALLED", `No host named "${this.#name}" answered in the background`);
  }

  #connect(failures: number): void {
    if (this.#closed) return;
    if (!isContextValid()) {
      return this.#refuse(
        "CONTEXT_INVALIDATED",
        "The extension was reloaded, updated or disabled: connect again",
      );
    }
    const port = (this.#port = chrome.runtime.connect({ name: portName(this.#name) }));
    port.onMessage.addListener((received: unknown) => {
      const message = received as ToRelay;
      if (this.#closed) return;
      if (typeof message === "string" || Array.isArray(message)) return this.#events.chunk(message);
      if (message.type === "lane") return this.#events.lane(message.token);
      if (message.type === "refused") return this.#refuse(message.code, message.message);
      this.#isUp = true;
      this.#events.up(message);
    });
    port.onDisconnect.addListener(() => {
      // Reading it marks it as checked.
      if (isContextValid()) void chrome.runtime.lastError;
      if (this.#closed) return;
      if (this.#isUp) {
        this.#closed = true;
        return this.#events.down();
      }
      const delay = RETRY_MS[failures];
      if (delay !== undefined) setTimeout(() => this.#connect(failures + 1), delay);
      else this.#giveUp();
    });
  }
}
