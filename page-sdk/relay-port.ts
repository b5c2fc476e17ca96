// One end of the port between a page and its relay. A port's message waits for a task, and in Firefox for
// another process, so text goes as an event instead whenever that keeps the order.
import { answers, listen, listenToPort, meeting, MessageEvent, onMessage, onPort } from "./dom.js";

export interface RelayPort {
  send(message: unknown, transfer?: MessagePort[]): void;
  close(): void;
}

/**
 * An event tells how many messages went by the port before it, and is taken only if they have been read.
 * `receive` may be called again before it returns, and an event's data may be anything.
 */
export function openRelayPort(
  port: MessagePort,
  outgoing: string,
  incoming: string,
  receive: (data: unknown, event: Event) => void,
): RelayPort {
  let sent = 0;
  let read = 0;
  const stop = listen(meeting, incoming, (event) => {
    if (!(event instanceof MessageEvent) || +onMessage<string>(event, "lastEventId") !== read) return;
    onMessage(event, "preventDefault");
    receive(onMessage(event, "data"), event);
  });
  listenToPort(port, (data, event) => {
    read++;
    receive(data, event);
  });
  return {
    send(message, transfer) {
      if (typeof message === "string" && answers(outgoing, message, sent)) return;
      onPort(port, "postMessage", message, transfer);
      sent++;
    },
    close() {
      stop();
      onPort(port, "close");
    },
  };
}
