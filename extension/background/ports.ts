import browser, { type Runtime } from "webextension-polyfill";
import { overLimit } from "../../page-sdk/wire/errors.js";
import { Connection } from "../connection/connection.js";
import type { Membrane } from "../membrane/membrane.js";
import { portName, type ToRelay } from "../connection/relay-messages.js";
import { keepAwake } from "./keep-awake.js";
import { Lanes } from "./lanes.js";
import { peerOf } from "./sender.js";

export interface PortOptions {
  name: string;
  lane: boolean;
  /** New pages are kept waiting until this settles. */
  ready(): Promise<unknown> | undefined;
}

function post(port: Runtime.Port, message: ToRelay): void {
  try {
    port.postMessage(message);
  } catch {
    // The page is gone, and onDisconnect is on its way.
  }
}

/** Makes a connection of each content script's port that the policy names. Returns the live ones. */
export function servePorts(membrane: Membrane, { name, lane, ready }: PortOptions): ReadonlySet<Connection> {
  const connections = new Set<Connection>();
  const lanes = new Lanes(lane);
  const touch = keepAwake(() => [...connections].some((connection) => connection.busy));

  /** Returns how to end the connection, or undefined if it was refused. */
  function admit(port: Runtime.Port): (() => void) | undefined {
    const peer = peerOf(port.sender);
    if (!peer || !membrane.policy.names(peer)) {
      post(port, {
        type: "refused",
        code: "NOT_INSTALLED",
        message: `No bridge named "${name}" is open to this origin`,
      });
      return undefined;
    }
    const { limits } = membrane;
    if ([...connections].filter(({ caller }) => caller.origin === peer.origin).length >= limits.connections) {
      post(port, {
        type: "refused",
        code: "LIMIT",
        message: overLimit("connections", limits.connections).message,
      });
      return undefined;
    }

    const connection = new Connection(membrane, peer, (chunk) => post(port, chunk));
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
      if (typeof message === "string") connection.receiveFromRelay(message);
      else if (lanes.available && token === undefined)
        post(port, { type: "lane", token: (token = lanes.issue(attach)) });
      received();
    });
    connections.add(connection);
    post(port, { type: "welcome", limits, lane: lanes.available });
    function received(): void {
      touch();
      if (!connection.isFlooded) return;
      connection.cutOff();
      port.disconnect();
      end();
    }
    function end(): void {
      connections.delete(connection);
      lanes.withdraw(token);
      lanePort?.close();
      connection.close();
    }
    return end;
  }

  browser.runtime.onConnect.addListener((port) => {
    if (port.name !== portName(name)) return;
    let gone = false;
    let end: (() => void) | undefined;
    port.onDisconnect.addListener(() => {
      // Reading it marks it as checked. Chromium sets it when a page enters the back/forward cache.
      void browser.runtime.lastError;
      gone = true;
      end?.();
    });
    const start = (): void => {
      if (gone) return;
      end = admit(port);
      if (!end) port.disconnect();
    };
    const waiting = ready();
    if (waiting) void waiting.then(start);
    else start();
  });
  return connections;
}
