// The way from a page to a host through its window: it finds a content script, and after an update the next.
import type { Transport, TransportEvents } from "../client/transport.js";
import { onPort } from "../dom.js";
import { openLocal } from "../local/open.js";
import type { Peer } from "../local/peer.js";
import type { BridgeError } from "../wire/errors.js";
import { CLOSE, type Greeting } from "../wire/messages.js";
import { handshake, listenToGreetings } from "./handshake.js";
import { type Session, startSession } from "./session.js";

export interface WindowSettings {
  readonly name: string;
  readonly timeout: number;
  /** Whether it goes on to the next content script when one is gone. */
  readonly comesBack: boolean;
}

export interface WindowTransport extends Transport {
  /** The roots of the content script that was found last. */
  localRoots(): object | undefined;
  /** Whether a content script runs now that serves this page by itself, whatever the background says. */
  servesAlone(): boolean;
}

export function openWindowTransport(
  { name, timeout, comesBack }: WindowSettings,
  events: TransportEvents,
): WindowTransport {
  let session: Session | undefined;
  let local: Peer | undefined;
  let isKnownLocally = false;
  let isGreeting = false;
  let isClosed = false;
  let hasArrival = false;
  let stopListening: (() => void) | undefined;

  function greet(): void {
    if (isGreeting || isClosed) return;
    isGreeting = true;
    hasArrival = false;
    if (comesBack) stopListening ??= listenToGreetings(onGreeting);
    handshake(name, timeout, onWelcome, onSilence);
  }

  function onGreeting(greeting: Greeting): void {
    if (greeting.type !== "arrived" || greeting.name !== name || session?.isAlive()) return;
    if (isGreeting) hasArrival = true;
    else greet();
  }

  function onWelcome(port: MessagePort, greeting: Greeting): void {
    isGreeting = false;
    if (isClosed) return onPort(port, "postMessage", CLOSE);
    local?.close();
    local = openLocal(greeting.pulse);
    isKnownLocally = greeting.local === true;
    session = startSession(port, greeting, events, onInvalidated);
    session.need();
    if (isKnownLocally) events.usable();
  }

  function onSilence(error: BridgeError): void {
    isGreeting = false;
    events.absent(error);
    // A content script came too late to answer that greeting in time.
    if (hasArrival) greet();
  }

  function onInvalidated(batchesDelivered: number, error: BridgeError): void {
    session = undefined;
    if (comesBack) events.down(batchesDelivered, error);
    else events.end(error);
  }

  return {
    need: () => (session ? session.need() : greet()),
    localRoots: () => local?.root,
    servesAlone: () => session !== undefined && session.isAlive() && isKnownLocally,
    close() {
      isClosed = true;
      stopListening?.();
      local?.close();
      session?.close();
    },
  };
}
