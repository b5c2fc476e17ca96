// All that a client knows of the way to its host.
import type { BridgeError } from "../wire/errors.js";
import type { Limits } from "../wire/limits.js";
import type { Attached, Packet } from "../wire/packets.js";

export interface Transport {
  /** The client waits for a host, or for its answer. Called for each request, so it must be cheap. */
  need(): void;
  /** Ends it for good. */
  close(): void;
}

/** What a transport tells its client. It serves one host after another, each from `up` to `down`. */
export interface TransportEvents {
  /** A host is ready, and `post` sends it a batch. `revision` is the host's, of the protocol. */
  up(limits: Limits, post: (packet: Packet) => void, revision: number): void;
  batch(text: string, attached: Attached | undefined): void;
  /** The host can be sent no more. `down` or `end` follows. */
  pause(): void;
  /** The host is gone, and only the first `batchesDelivered` may have reached it. The rest go to the next. */
  down(batchesDelivered: number, error: BridgeError): void;
  /** A host will not take this client now. Its calls fail, and its listeners end. */
  refused(error: BridgeError): void;
  /** There is no way to a host now. Calls fail, but listeners wait for one. */
  absent(error: BridgeError): void;
  /** No host will ever follow. */
  end(error: BridgeError): void;
  /** The client has something to use that needs no host. */
  usable(): void;
  /** Whether the client expects to hear from the host. */
  isWaiting(): boolean;
}

export type OpenTransport = (events: TransportEvents) => Transport;
