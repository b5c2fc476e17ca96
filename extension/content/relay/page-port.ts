// The relay's end of its port to a page. The other end is page-sdk/relay-port.ts, which explains the events.
import { meeting } from "./window.js";

export class PagePort {
  readonly #port: MessagePort;
  readonly #meeting = meeting();
  readonly #outgoing: string;
  readonly #stop: () => void;
  #sent = 0;

  /** `receive` gets text, or a copy that the port made. It may be called again before it returns. */
  constructor(port: MessagePort, shortcut: string, receive: (data: unknown) => void) {
    this.#port = port;
    this.#outgoing = `${shortcut}p`;
    let read = 0;
    const onEvent = (event: Event): void => {
      if (!(event instanceof MessageEvent) || Number(event.lastEventId) !== read) return;
      event.preventDefault();
      // In Firefox, anything but text would be the page's own object.
      const data: unknown = event.data;
      if (typeof data === "string") receive(data);
    };
    this.#meeting.addEventListener(`${shortcut}c`, onEvent, true);
    this.#stop = () => this.#meeting.removeEventListener(`${shortcut}c`, onEvent, true);
    port.onmessage = ({ data }) => {
      read++;
      receive(data);
    };
  }

  send(message: unknown, transfer: MessagePort[] = []): void {
    if (typeof message === "string" && this.#isTakenAsEvent(message)) return;
    this.#port.postMessage(message, transfer);
    this.#sent++;
  }

  close(): void {
    this.#stop();
    this.#port.close();
  }

  #isTakenAsEvent(data: string): boolean {
    const init = { cancelable: true, data, lastEventId: `${this.#sent}` };
    return !this.#meeting.dispatchEvent(new MessageEvent(this.#outgoing, init));
  }
}
