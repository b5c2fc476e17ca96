// The page's end of the relay, which outlives any one host.
import { answers, later, listen, listenToPort, onPort, portOf, window } from "./dom.js";
import type { Outbox } from "./outbox.js";
import { openRelayPort } from "./relay-port.js";
import type { Request } from "./request.js";
import { each, isArray, parse, soon } from "./wire/builtins.js";
import { BridgeError } from "./wire/errors.js";
import { CLOSE, type Greeting, OPEN, PULSE_MS, type RelayNotice, UNLOAD_MS } from "./wire/messages.js";
import { type Attached, type Packet, SWITCH } from "./wire/packets.js";

export interface SessionEvents {
  message(message: never, attached: Attached | undefined): void;
  /** A host is ready. What is noted now goes before every waiting request. */
  up(): void;
  /** The host is gone. With `final`, no other will follow. */
  down(error: BridgeError, final: boolean): void;
  /** No host will take the page now. */
  refused(error: BridgeError): void;
  /** Whether the page waits to hear from the host without having asked. */
  listening(): boolean;
}

export interface Session {
  send(request: Request): void;
  /** Ends it for good. */
  close(error: BridgeError): void;
}

const outcomeUnknown = (cause: string): BridgeError =>
  new BridgeError("OUTCOME_UNKNOWN", `${cause}: the operation may or may not have run`);

export function startSession(
  port: MessagePort,
  { pulse, shortcut }: Greeting,
  outbox: Outbox,
  events: SessionEvents,
): Session {
  let closed: BridgeError | undefined;
  let opening = true;
  let watching = false;
  let lane: MessagePort | undefined;

  const toRelay = (message: unknown): boolean => (relay.send(message), true);
  const toLane = (packet: Packet): boolean => (onPort(lane, "postMessage", packet), false);
  const isExpecting = (): boolean => outbox.busy() || events.listening();

  function open(): void {
    if (!outbox.post && !opening) opening = toRelay(OPEN);
  }

  function lose(): void {
    if (lane) onPort(lane, "close");
    outbox.post = lane = undefined;
    opening = false;
  }

  function close(error: BridgeError): void {
    if (closed) return;
    outbox.flush();
    closed = error;
    stopListening();
    toRelay(CLOSE);
    relay.close();
    lose();
    outbox.fail(error.code === "DEAD_OBJECT" ? outcomeUnknown("The bridge was closed") : error, error);
    events.down(error, true);
  }

  /** Closes the session if its content script is gone. */
  function isAlive(): boolean {
    if (!answers(pulse!)) {
      close(new BridgeError("CONTEXT_INVALIDATED", "The extension was reloaded or disabled: connect again"));
    }
    return !closed;
  }

  function recover(batchesForwarded: number): void {
    if (!isAlive()) return;
    const error = outcomeUnknown("The background stopped");
    opening = false;
    outbox.recover(batchesForwarded, error);
    events.down(error, false);
    if (outbox.busy()) open();
  }

  /** Firefox destroys an unloaded extension's content script without a word, so the page has to look. */
  function watch(): void {
    if (watching) return;
    watching = true;
    later(() => {
      watching = false;
      if (isExpecting() && isAlive()) watch();
    }, PULSE_MS);
  }

  function receive(data: unknown, event: Event): void {
    if (closed) return;
    const notice = (isArray(data) ? data : [data]) as RelayNotice | [typeof SWITCH];
    switch (notice[0]) {
      case "up":
        opening = false;
        outbox.limits = notice[1];
        outbox.post = toRelay;
        events.up();
        return outbox.flush();
      case "lane":
        toRelay(SWITCH);
        lane = portOf(event);
        outbox.post = toLane;
        return;
      case SWITCH: {
        const present = lane;
        // The port has kept what the host sent on it meanwhile.
        return listenToPort(present!, (packet) => present === lane && receive(packet, event));
      }
      case "down":
        lose();
        if (!isExpecting()) return recover(notice[1]);
        // An unloading extension's ports close just before its content scripts learn of it.
        opening = true;
        return void later(() => recover(notice[1]), UNLOAD_MS);
      case "refused": {
        const error = new BridgeError(notice[1], notice[2]);
        if (error.code === "CONTEXT_INVALIDATED") return close(error);
        lose();
        outbox.fail(error, error);
        return events.refused(error);
      }
    }
    each(parse(notice[0]) as never[], (message) => events.message(message, notice[1]));
  }

  // Firefox delivers messages during a dialog or a synchronous request, but holds microtasks back.
  const relay = openRelayPort(port, `${shortcut}c`, `${shortcut}p`, (data, event) =>
    soon(() => receive(data, event)),
  );
  // A page back from the cache has lost its host, and may call before it hears so. The relay can
  // tell that such calls were never sent; the lane cannot.
  const stopListening = listen(
    window,
    "pageshow",
    (event) => (event as PageTransitionEvent).persisted && (outbox.post &&= toRelay),
  );

  return {
    send(request) {
      if (closed) return request.settle(true, closed);
      outbox.add(request);
      open();
      watch();
    },
    close,
  };
}
