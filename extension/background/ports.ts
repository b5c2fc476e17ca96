// Makes a connection of each port whose peer the policy names.
import { portsClone } from "../../page-sdk/port/cloning.js";
import type { Port, ToRelay } from "../../page-sdk/port/messages.js";
import { overLimit } from "../../page-sdk/wire/errors.js";
import { REVISION } from "../../page-sdk/wire/messages.js";
import { Connection, type ConnectionStats, type Peer } from "../connection/connection.js";
import type { Membrane } from "../membrane/membrane.js";
import { SELF } from "../policy/types.js";
import type { Lanes } from "./lanes.js";

export interface PortOptions {
  name: string;
  lanes?: Lanes;
  /** Called on each message. */
  touch?: (() => void) | undefined;
  /** New ports are kept waiting until this settles. */
  ready?(): Promise<unknown> | undefined;
}

/** What is at a port's other end: a page's relay, a page itself, or a client in a part of the extension. */
type FarEnd = "relay" | "external" | "own";

export interface PortServer {
  /** The live connections, each with what ends it and closes its port. */
  readonly connections: ReadonlyMap<Connection, () => void>;
  /** With no peer, the port is refused. */
  accept(port: Port, peer: Peer | undefined, farEnd: FarEnd): void;
}

function post(port: Port, message: ToRelay): void {
  try {
    port.postMessage(message);
  } catch {
    // The page is gone, and onDisconnect is on its way.
  }
}

function whyRefused(name: string, peer: Peer | undefined): string {
  if (peer?.origin !== SELF) return `No bridge named "${name}" is open to this origin`;
  const wanted = peer.framed ? `"self" with "frames": true, which a framed page needs` : `"self"`;
  return `The policy of "${name}" has no rule for ${wanted}`;
}

export function servePorts(membrane: Membrane, { name, lanes, touch, ready }: PortOptions): PortServer {
  const connections = new Map<Connection, () => void>();

  /** Returns how to end the connection, or undefined if it was refused. */
  function admit(port: Port, peer: Peer | undefined, farEnd: FarEnd): (() => void) | undefined {
    if (!peer || !membrane.policy.names(peer)) {
      if (peer) membrane.observer?.refused(peer);
      // A page would read the refusal, and learn that the host is there.
      if (farEnd !== "external")
        post(port, { type: "refused", code: "NOT_INSTALLED", message: whyRefused(name, peer) });
      return undefined;
    }
    const { limits } = membrane;
    // Counted apart, so that a page cannot shut its content script out.
    const alike = [...connections.keys()].filter(
      ({ caller }) => caller.origin === peer.origin && caller.from === peer.from,
    );
    if (alike.length >= limits.connections) {
      post(port, {
        type: "refused",
        code: "LIMIT",
        message: overLimit("connections", limits.connections).message,
      });
      return undefined;
    }

    const offered = farEnd === "relay" && lanes?.available ? lanes : undefined;
    // First, so that the rest is done while the welcome travels.
    post(port, { type: "welcome", limits, lane: offered !== undefined, revision: REVISION });
    const clones = farEnd === "relay" && portsClone();
    const connection = new Connection(membrane, peer, (chunk) => post(port, chunk), clones);
    let token: string | undefined;
    let lanePort: MessagePort | undefined;
    const attach = (opened: MessagePort): void => {
      lanePort = opened;
      // The relay may give up on a slow lane, so the host uses it only once the page does.
      opened.addEventListener("message", () => connection.switchTo((packet) => opened.postMessage(packet)), {
        once: true,
      });
      opened.onmessage = ({ data }) => {
        connection.receiveFromLane(data);
        received();
      };
    };
    port.onMessage.addListener((message: unknown) => {
      if (typeof message === "string" || Array.isArray(message)) connection.receiveFromRelay(message);
      else if (offered && token === undefined)
        post(port, { type: "lane", token: (token = offered.issue(attach)) });
      received();
    });
    connections.set(connection, cutOff);
    function received(): void {
      touch?.();
      if (connection.isFlooded) cutOff();
    }
    function cutOff(): void {
      connection.cutOff();
      port.disconnect();
      end();
    }
    function end(): void {
      connections.delete(connection);
      offered?.withdraw(token);
      lanePort?.close();
      connection.close();
    }
    return end;
  }

  function accept(port: Port, peer: Peer | undefined, farEnd: FarEnd): void {
    let gone = false;
    let end: (() => void) | undefined;
    port.onDisconnect.addListener(() => {
      // Reading it marks it as checked. Chromium sets it when a page enters the back/forward cache.
      void chrome.runtime.lastError;
      gone = true;
      end?.();
    });
    const start = (): void => {
      if (gone) return;
      end = admit(port, peer, farEnd);
      if (!end) port.disconnect();
    };
    const waiting = ready?.();
    if (waiting) void waiting.then(start);
    else start();
  }

  return { connections, accept };
}

/** What a server's connections hold together. */
export function statsOf(server: PortServer | undefined): ConnectionStats & { connections: number } {
  const total = { connections: 0, handles: 0, callbacks: 0, pending: 0 };
  for (const { stats } of server?.connections.keys() ?? []) {
    total.connections++;
    total.handles += stats.handles;
    total.callbacks += stats.callbacks;
    total.pending += stats.pending;
  }
  return total;
}
