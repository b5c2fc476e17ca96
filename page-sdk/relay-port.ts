// One end of the port between a page and its relay. A port's message waits for a task, and in Firefox for
// another process, so text goes as an event instead whenever that keeps the order.
import { listen, listenToPort, onCustom, onPort, performance, post } from "./dom.js";

export interface RelayPort {
  send(message: unknown, transfer?: MessagePort[]): void;
  close(): void;
}

/**
 * An event's name ends in the number of messages sent by the port. The other end listens only for the number
 * that it has read, so an event overtakes nothing, and one that nobody cancels goes by the port.
 */
export function openRelayPort(
  port: MessagePort,
  outgoing: string,
  incoming: string,
  textOf: (event: Event) => unknown,
  receive: (data: unknown, event: Event) => void,
): RelayPort {
  let sent = 0;
  let read = 0;
  const expect = (): (() => void) =>
    listen(performance, incoming + read++, (event) => {
      onCustom(event, "preventDefault");
      receive(textOf(event), event);
    });
  let stop = expect();
  listenToPort(port, (data, event) => {
    stop();
    stop = expect();
    receive(data, event);
  });
  return {
    send(message, transfer) {
      if (typeof message === "string" && post(performance, outgoing + sent, message)) return;
      onPort(port, "postMessage", message, transfer);
      sent++;
    },
    close() {
      stop();
      onPort(port, "close");
    },
  };
}
