import { answers, later, listen, listenToPort, onPort, portOf } from "./dom.js";
import type { Outbox } from "./outbox.js";
import type { Request } from "./request.js";
import { isArray } from "./wire/builtins.js";
import type { Attachment } from "./wire/encode.js";
import { BridgeError } from "./wire/errors.js";
import { DEFAULT_LIMITS, type Limits } from "./wire/limits.js";
import { Link, type Receiver, type Transport } from "./wire/link.js";
import { CLOSE, OPEN, type RelayNotice, WANT_LANE } from "./wire/messages.js";

export interface SessionEvents extends Receiver {
  /** A host is ready. What is noted now goes before every waiting request. */
  up(): void;
  /** The host is gone. With `final`, no other will follow. */
  down(error: BridgeError, final: boolean): void;
  /** Whether the page waits to hear from the host without having asked. */
  listening(): boolean;
}

/** A connection is busy, and worth a lane, from this many batches in a second or one of this size. */
const BUSY_BATCHES = 32;
const LARGE_BATCH = 262_144;
const PULSE_MS = 250;
const UNLOAD_MS = 150;

const { now } = Date;

const transportOf = (port: MessagePort, binary: boolean): Transport => ({
  binary,
  send: (packet) => onPort(port, "postMessage", packet),
});

/** The page's end of the relay, which outlives any one host. */
export class Session {
  limits: Limits = DEFAULT_LIMITS;
  /** Set once the bridge is closed for good. */
  closed: BridgeError | undefined = undefined;
  readonly outbox: Outbox;
  #port: MessagePort;
  #pulse: string;
  #events: SessionEvents;
  #link: Link | undefined;
  #opening = true;
  #lane: MessagePort | undefined;
  #laneOffered = false;
  #onLane = false;
  #busySince = 0;
  #busyBatches = 0;
  #watching = false;
  #stopListening: () => void;

  constructor(port: MessagePort, pulse: string, events: SessionEvents, outbox: (session: Session) => Outbox) {
    this.#port = port;
    this.#pulse = pulse;
    this.#events = events;
    this.outbox = outbox(this);
    listenToPort(port, (data, event) => {
      if (this.closed) return;
      if (isArray(data)) this.#notice(data as RelayNotice, event);
      else {
        this.#link?.receive(data);
        this.#weigh((data as string).length);
      }
    });
    // A page back from the cache has lost its host, and may call before it hears so. The relay can
    // tell that such calls were never sent; the lane cannot.
    this.#stopListening = listen(window, "pageshow", (event) => {
      if (!(event as PageTransitionEvent).persisted || !this.#onLane) return;
      this.#onLane = false;
      this.#link?.switchTo(transportOf(port, false));
    });
  }

  get isUp(): boolean {
    return !!this.#link;
  }

  /** Sends a message that needs no answer, and means nothing to a later host. */
  note(text: string, attachments?: readonly Attachment[]): void {
    if (this.#link) this.outbox.note(text, attachments);
  }

  send(request: Request): void {
    if (this.closed) return request.settle(true, this.closed);
    this.outbox.add(request);
    this.#open();
    this.#watch();
  }

  /** Returns whether the relay carried the batch, and so will know if it was forwarded. */
  post(text: string, attachments: readonly Attachment[], size: number): boolean {
    this.#link!.send(text, attachments);
    this.#weigh(size);
    return !this.#onLane;
  }

  close(error: BridgeError): void {
    if (this.closed) return;
    this.outbox.flush();
    this.closed = error;
    this.#stopListening();
    onPort(this.#port, "postMessage", CLOSE);
    onPort(this.#port, "close");
    this.#lose();
    this.outbox.fail(error.code === "DEAD_OBJECT" ? outcomeUnknown("The bridge was closed") : error, error);
    this.#events.down(error, true);
  }

  #open(): void {
    if (this.#link || this.#opening) return;
    this.#opening = true;
    onPort(this.#port, "postMessage", OPEN);
  }

  #lose(): void {
    this.#link?.close();
    if (this.#lane) onPort(this.#lane, "close");
    this.#link = this.#lane = undefined;
    this.#opening = this.#onLane = this.#laneOffered = false;
  }

  #notice(notice: RelayNotice, event: Event): void {
    switch (notice[0]) {
      case "up":
        this.#opening = false;
        this.limits = notice[1];
        this.#laneOffered = notice[2];
        this.#link = new Link(transportOf(this.#port, false), this.#events, Infinity);
        this.#events.up();
        return this.outbox.flush();
      case "lane": {
        const link = this.#link;
        const lane = (this.#lane = portOf(event)!);
        listenToPort(lane, (packet) => link === this.#link && link?.receiveFromLane(packet));
        this.#onLane = true;
        return link?.switchTo(transportOf(lane, true));
      }
      case "down":
        this.#lose();
        if (!this.#expecting) return this.#recover(notice[1]);
        // An unloading extension's ports close just before its content scripts learn of it.
        this.#opening = true;
        return void later(() => this.#recover(notice[1]), UNLOAD_MS);
      case "refused": {
        const error = new BridgeError(notice[1], notice[2]);
        if (error.code === "CONTEXT_INVALIDATED") return this.close(error);
        this.#lose();
        this.outbox.fail(error, error);
        this.#events.fault(error);
      }
    }
  }

  get #expecting(): boolean {
    return this.outbox.busy || this.#events.listening();
  }

  #recover(batchesForwarded: number): void {
    if (this.closed || !answers(this.#pulse)) return this.close(invalidated());
    const error = outcomeUnknown("The background stopped");
    this.#opening = false;
    this.outbox.recover(batchesForwarded, error);
    this.#events.down(error, false);
    if (this.outbox.busy) this.#open();
  }

  #weigh(size: number): void {
    if (!this.#laneOffered) return;
    if (now() - this.#busySince > 1000) {
      this.#busySince = now();
      this.#busyBatches = 0;
    }
    if (++this.#busyBatches < BUSY_BATCHES && size < LARGE_BATCH) return;
    this.#laneOffered = false;
    onPort(this.#port, "postMessage", WANT_LANE);
  }

  /** Firefox destroys an unloaded extension's content script without a word, so the page has to look. */
  #watch(): void {
    if (this.#watching) return;
    this.#watching = true;
    later(() => {
      this.#watching = false;
      if (this.closed || !this.#expecting) return;
      if (answers(this.#pulse)) this.#watch();
      else this.close(invalidated());
    }, PULSE_MS);
  }
}

const outcomeUnknown = (cause: string): BridgeError =>
  new BridgeError("OUTCOME_UNKNOWN", `${cause} before it answered: the operation may or may not have run`);

const invalidated = (): BridgeError =>
  new BridgeError("CONTEXT_INVALIDATED", "The extension was reloaded, updated or disabled: connect again");
