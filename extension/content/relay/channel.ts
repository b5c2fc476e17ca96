import { CLOSE, OPEN, type RelayNotice, REVISION } from "../../../page-sdk/wire/messages.js";
import { type Packet, SWITCH } from "../../../page-sdk/wire/packets.js";
import { Chunker, endsBatch, Joiner } from "../../../page-sdk/port/chunks.js";
import { CloningChunker, portsClone } from "../../../page-sdk/port/cloning.js";
import { type LaneMeter, laneMeter } from "./lane-meter.js";
import { openLane } from "./lane.js";
import { PagePort } from "./page-port.js";
import { Uplink } from "./uplink.js";
import { secretName } from "./window.js";

export interface ChannelEvents {
  /** The background knows this origin. The page is to be given both. */
  admitted(port: MessagePort, shortcut: string): void;
  /** The background does not, or no host answered. The page has been told nothing. */
  refused(isUnanswered: boolean): void;
  closed(): void;
}

const isPacket = (data: unknown): data is Packet =>
  typeof data === "string" ||
  (Array.isArray(data) && typeof data[0] === "string" && typeof data[1] === "object" && data[1] !== null);

/** One bridge's private port, joined to one background after another. It reads none of what it forwards. */
export class Channel {
  readonly #name: string;
  readonly #events: ChannelEvents;
  #ends: MessageChannel | undefined;
  #port: PagePort | undefined;
  #uplink: Uplink | undefined;
  #chunker: Chunker | undefined;
  /** Batches forwarded to the present background. The page repeats the rest for the next. */
  #forwarded = 0;
  #suspended = false;
  #openOnResume = false;
  #downOnResume = false;

  /** With `known`, the page is admitted at once, whatever the background will say. */
  constructor(name: string, events: ChannelEvents, known = false) {
    this.#name = name;
    this.#events = events;
    this.#open();
    if (known) this.#admit();
    // After the uplink's own microtask, so that this is done while the background wakes.
    else queueMicrotask(() => (this.#ends ??= new MessageChannel()));
  }

  /** The page is entering the back/forward cache, which kills the port without telling this side. */
  suspend(): void {
    this.#suspended = true;
    const uplink = this.#uplink;
    // Firefox evicts a cached page that gets a message, so the page is told when it is back.
    if (uplink?.isUp) this.#downOnResume = true;
    else if (uplink) this.#openOnResume = true;
    uplink?.close();
    this.#uplink = undefined;
  }

  resume(): void {
    this.#suspended = false;
    if (this.#downOnResume) this.#down();
    this.#downOnResume = false;
    if (this.#openOnResume) this.#open();
  }

  close(): void {
    this.#uplink?.close();
    this.#port?.close();
    this.#events.closed();
  }

  #tell(notice: RelayNotice, transfer: MessagePort[] = []): void {
    this.#port?.send(notice, transfer);
  }

  #admit(): void {
    if (this.#port) return;
    const { port1, port2 } = (this.#ends ??= new MessageChannel());
    const shortcut = secretName();
    this.#port = new PagePort(port1, shortcut, (data) => {
      if (isPacket(data)) this.#chunker?.send(data);
      else if (data === OPEN) this.#open();
      else if (data === CLOSE) this.close();
    });
    this.#events.admitted(port2, shortcut);
  }

  #down(): void {
    this.#uplink = undefined;
    this.#tell(["down", this.#forwarded]);
  }

  #open(): void {
    this.#openOnResume = this.#suspended;
    if (this.#uplink || this.#suspended) return;
    this.#forwarded = 0;
    const joiner = new Joiner(Infinity);
    let meter: LaneMeter | undefined;
    const forward = (chunk: Packet): void => {
      if (uplink.send(chunk) && (typeof chunk !== "string" || endsBatch(chunk))) this.#forwarded++;
      meter?.(chunk.length, false);
    };
    const uplink: Uplink = (this.#uplink = new Uplink(this.#name, {
      up: ({ limits, lane }) => {
        this.#chunker = new (portsClone() ? CloningChunker : Chunker)(forward);
        if (lane) meter = laneMeter(() => uplink.send({ type: "lane" }));
        this.#admit();
        this.#tell(["up", limits, REVISION]);
      },
      refused: (code, message) => {
        this.#uplink = undefined;
        // An origin that is over its limit is known to the host, and may be told so.
        if (code === "LIMIT") this.#admit();
        if (this.#port) this.#tell(["refused", code, message]);
        else this.#events.refused(uplink.isUnanswered);
      },
      down: () => this.#down(),
      chunk: (chunk) => {
        const packet = typeof chunk !== "string" || chunk === SWITCH ? chunk : joiner.take(chunk);
        if (packet) this.#port!.send(packet);
        meter?.(chunk.length, packet !== undefined);
      },
      lane: (token) => openLane(token, (lane) => (uplink.isUp ? this.#tell(["lane"], [lane]) : lane.close())),
    }));
  }
}
