// The page's end of one content script's relay, which outlives any one host.
import { later, listenToWindow } from "../client/platform.js";
import type { Transport, TransportEvents } from "../client/transport.js";
import { answers, listenToPort, onPort, portOf } from "../dom.js";
import { openRelayPort } from "../relay-port.js";
import { isArray, soon } from "../wire/builtins.js";
import { BridgeError, outcomeUnknown } from "../wire/errors.js";
import type { Limits } from "../wire/limits.js";
import { CLOSE, type Greeting, OPEN, PULSE_MS, type RelayNotice, UNLOAD_MS } from "../wire/messages.js";
import { type Attached, LEAVE, SWITCH } from "../wire/packets.js";
import { createSender, type Sender } from "./sender.js";

export interface Session extends Transport {
  /** Whether the content script still runs. If not, the session ends. */
  isAlive(): boolean;
}

/** `invalidated` is called, in place of `events.down`, when the content script is gone. */
export function startSession(
  port: MessagePort,
  { pulse, shortcut }: Greeting,
  events: TransportEvents,
  invalidated: (batchesDelivered: number, error: BridgeError) => void,
): Session {
  /** "losing" lasts from the news that the host is gone until the client is told. */
  let state: "opening" | "up" | "losing" | "idle" | "closed" = "opening";
  let isWatching = false;
  let sender: Sender | undefined;
  let lane: MessagePort | undefined;
  /** How many batches may have reached the present host. Only its loss tells. */
  let delivered = Infinity;

  function dropHost(next: typeof state): void {
    if (lane) onPort(lane, "close");
    lane = undefined;
    sender = undefined;
    state = next;
    events.pause();
  }

  function close(): void {
    if (state === "closed") return;
    sender?.closeLane();
    dropHost("closed");
    stopListening();
    relay.send(CLOSE);
    relay.close();
  }

  function invalidate(error: BridgeError): void {
    close();
    invalidated(delivered, error);
  }

  function isAlive(): boolean {
    if (state !== "closed" && !answers(pulse!)) {
      invalidate(
        new BridgeError("CONTEXT_INVALIDATED", "The extension was reloaded or disabled: connect again"),
      );
    }
    return state !== "closed";
  }

  /** Firefox destroys an unloaded extension's content script without a word, so the page has to look. */
  function watch(): void {
    if (isWatching) return;
    isWatching = true;
    later(() => {
      isWatching = false;
      if (events.isWaiting() && isAlive()) watch();
    }, PULSE_MS);
  }

  function onUp(limits: Limits, revision = 0): void {
    state = "up";
    delivered = Infinity;
    sender = createSender(relay.send, revision > 0);
    events.up(limits, sender.post, revision);
  }

  function onDown(forwarded: number): void {
    delivered = sender?.delivered(forwarded) ?? 0;
    dropHost("losing");
    const tell = (): void => {
      if (!isAlive()) return;
      state = "idle";
      events.down(delivered, outcomeUnknown("The background stopped"));
    };
    // An unloading extension's ports close just before its content scripts learn of it.
    if (events.isWaiting()) later(tell, UNLOAD_MS);
    else tell();
  }

  function onRefused(error: BridgeError): void {
    if (error.code === "CONTEXT_INVALIDATED") return invalidate(error);
    dropHost("idle");
    events.refused(error);
  }

  /** The port has kept what the host sent on it meanwhile. */
  function readLane(present: MessagePort): void {
    listenToPort(present, (packet, event) => {
      if (present === lane) receive(packet, event);
    });
  }

  function receive(data: unknown, event: Event): void {
    if (state === "closed") return;
    const notice = (isArray(data) ? data : [data]) as RelayNotice | [typeof SWITCH] | [typeof LEAVE];
    switch (notice[0]) {
      case "up":
        return onUp(notice[1], notice[2]);
      case "down":
        return onDown(notice[1]);
      case "refused":
        return onRefused(new BridgeError(notice[1], notice[2]));
      case "lane":
        lane = portOf(event)!;
        return sender?.openLane(lane);
      case SWITCH:
        return readLane(lane!);
      case LEAVE:
        return sender?.leftLane();
    }
    const { 0: text, 1: attached } = notice as [string, Attached?];
    events.batch(text, attached);
  }

  // Firefox delivers messages during a dialog or a synchronous request, but holds microtasks back.
  const relay = openRelayPort(port, `${shortcut}c`, `${shortcut}p`, (data, event) =>
    soon(() => receive(data, event)),
  );
  // A page back from the cache has lost its host, and may call before it hears so. The relay can
  // tell that such calls were never sent; the lane cannot.
  const stopListening = listenToWindow("pageshow", (event) => {
    if (event.isTrusted && (event as PageTransitionEvent).persisted) sender?.closeLane();
  });

  return {
    need() {
      if (state === "idle") {
        state = "opening";
        relay.send(OPEN);
      }
      watch();
    },
    isAlive,
    close,
  };
}
