// The way to a host over a runtime.Port of the client's own, with no relay between.
import { later, listen, listenToWindow } from "../client/platform.js";
import type { OpenTransport, Transport, TransportEvents } from "../client/transport.js";
import { noop, soon } from "../wire/builtins.js";
import { BridgeError, outcomeUnknown } from "../wire/errors.js";
import { Chunker, endsBatch, Joiner } from "./chunks.js";
import type { Port, ToRelay } from "./messages.js";

export interface PortSettings {
  /** Throws for an id that the browser cannot have, and in a script that has outlived its extension. */
  dial(): Port;
  /** Milliseconds to wait for a host's first word. */
  readonly timeout: number;
  /** For a host that no other may follow: what ends the client when it is gone. */
  readonly final?: BridgeError;
  /** When no host answers: another way to try, or the text that says why. */
  readonly otherwise: OpenTransport | string;
}

/** A port can close before its welcome because the host stopped or started just then. Nothing was sent. */
const RETRY_MS = [0, 50, 200];
/** Listeners look for their host ever less often, since each look wakes the background. */
const FIRST_LOOK_MS = 500;
const LAST_LOOK_MS = 60_000;

export function openPortTransport(
  { dial, timeout, final, otherwise }: PortSettings,
  events: TransportEvents,
): Transport {
  let state: "idle" | "opening" | "up" | "closed" = "idle";
  let port: Port | undefined;
  let other: Transport | undefined;
  let delivered = 0;
  let isCached = false;
  let lookMs = FIRST_LOOK_MS;
  let cancelTimer = noop;

  function hangUp(): void {
    cancelTimer();
    const old = port;
    port = undefined;
    try {
      old?.disconnect();
    } catch {
      // The extension is gone, and its ports with it.
    }
  }

  function need(): void {
    if (other) other.need();
    else if (state === "idle") open(0);
  }

  function onAbsent(error: BridgeError): void {
    other?.close();
    other = undefined;
    state = "idle";
    events.absent(error);
    if (!events.isWaiting()) return;
    cancelTimer = later(() => events.isWaiting() && need(), lookMs);
    if (lookMs < LAST_LOOK_MS) lookMs *= 2;
  }

  function giveUp(): void {
    hangUp();
    if (typeof otherwise === "string") return onAbsent(new BridgeError("NOT_INSTALLED", otherwise));
    other = otherwise({ ...events, absent: onAbsent });
    other.need();
  }

  function onClosed(failures: number): void {
    hangUp();
    if (state === "up") {
      state = "idle";
      if (final) events.end(final);
      else events.down(delivered, outcomeUnknown("The host stopped"));
      return;
    }
    // Another try could reach the host that follows.
    const delay = final ? undefined : RETRY_MS[failures];
    if (delay === undefined) giveUp();
    else cancelTimer = later(() => open(failures + 1), delay);
  }

  function onUnusable(): void {
    if (typeof otherwise !== "string" || globalThis.chrome?.runtime?.id) giveUp();
    else events.end(new BridgeError("CONTEXT_INVALIDATED", "The extension was reloaded or disabled"));
  }

  function open(failures: number): void {
    hangUp();
    state = "opening";
    // A host refuses a page that the user has not gone to yet.
    if ((globalThis.document as { prerendering?: boolean } | undefined)?.prerendering) {
      cancelTimer = listen(document, "prerenderingchange", () => open(failures));
      return;
    }
    let present: Port;
    try {
      present = port = dial();
    } catch {
      cancelTimer = later(onUnusable, 0);
      return;
    }
    const closed = (): void => {
      if (present === port) onClosed(failures);
    };
    const joiner = new Joiner(Infinity);
    const chunker = new Chunker((chunk) => {
      try {
        present.postMessage(chunk);
        if (endsBatch(chunk)) delivered++;
      } catch {
        void soon(closed);
      }
    });
    cancelTimer = later(giveUp, timeout);
    present.onDisconnect.addListener(() => {
      // Reading it marks it as checked.
      void globalThis.chrome?.runtime?.lastError;
      closed();
    });
    present.onMessage.addListener((received) => {
      const message = received as Exclude<ToRelay, unknown[]>;
      if (present !== port) return;
      if (typeof message === "string") {
        const packet = joiner.take(message);
        if (typeof packet === "string") events.batch(packet, undefined);
        else if (packet) events.batch(packet[0], packet[1]);
      } else if (message.type === "welcome") {
        cancelTimer();
        state = "up";
        delivered = 0;
        lookMs = FIRST_LOOK_MS;
        events.up(message.limits, (packet) => chunker.send(packet), message.revision);
      } else if (message.type === "refused") {
        hangUp();
        state = "idle";
        events[final ? "end" : "refused"](new BridgeError(message.code, message.message));
      }
    });
  }

  // The back/forward cache leaves a port dead, and tells neither side. The client hears of it when the page is back.
  const stopHiding = listenToWindow("pagehide", (event) => {
    if (!port || !event.isTrusted || !(event as PageTransitionEvent).persisted) return;
    isCached = true;
    hangUp();
    events.pause();
  });
  const stopShowing = listenToWindow("pageshow", () => {
    if (!isCached) return;
    isCached = false;
    onClosed(0);
  });

  return {
    need,
    close() {
      state = "closed";
      stopHiding();
      stopShowing();
      other?.close();
      hangUp();
    },
  };
}
