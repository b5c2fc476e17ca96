// Fits the peers to a port, as their users do.
import type { RpcTransport } from "capnweb";
import type { Port } from "../../../page-sdk/port/messages.js";

export interface Wire {
  send(message: unknown): void;
  listen(listener: (message: unknown) => void): void;
}

/** One listener, with no search: Comlink's own cost is measured, not an adapter's. */
export function comlinkEndpointOf(wire: Wire): MessagePort {
  const listeners = new Set<(event: { data: unknown }) => void>();
  wire.listen((data) => listeners.forEach((listener) => listener({ data })));
  return {
    postMessage: wire.send,
    addEventListener: (_: string, listener: never) => listeners.add(listener),
    removeEventListener: (_: string, listener: never) => listeners.delete(listener),
  } as unknown as MessagePort;
}

export function capnTransportOf(wire: Wire): RpcTransport {
  const inbox: string[] = [];
  let waiting: ((message: string) => void) | undefined;
  wire.listen((message) => {
    if (waiting) waiting(message as string);
    else inbox.push(message as string);
    waiting = undefined;
  });
  return {
    send: async (message) => wire.send(message),
    receive: async () => inbox.shift() ?? new Promise((resolve) => (waiting = resolve)),
  };
}

export const wireOf = (port: MessagePort): Wire => ({
  send: (message) => port.postMessage(message),
  listen: (listener) => void (port.onmessage = ({ data }) => listener(data)),
});

export const runtimeWireOf = (port: Port): Wire => ({
  send: (message) => port.postMessage(message),
  listen: (listener) => port.onMessage.addListener(listener),
});

/** Between two worlds of one document, as JSON text in events. */
export const eventWireOf = (node: EventTarget, outgoing: string, incoming: string): Wire => ({
  send: (message) => void node.dispatchEvent(new CustomEvent(outgoing, { detail: JSON.stringify(message) })),
  listen: (listener) =>
    node.addEventListener(incoming, (event) => listener(JSON.parse((event as CustomEvent<string>).detail))),
});
