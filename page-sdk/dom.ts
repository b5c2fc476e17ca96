// The page's DOM functions as they were at load. All are undefined or unused in Node.
import { listen, onTarget } from "./client/platform.js";
import { apply, pristine } from "./wire/builtins.js";

export { later, listen, listenToWindow, warn } from "./client/platform.js";

export const onPort = pristine("MessagePort");
export const onMessage = pristine("MessageEvent");

const { MessageEvent, postMessage, window } = globalThis;
export { MessageEvent, window };

/**
 * Where the worlds of a document send each other events. `document.open()` drops the listeners of the window
 * and of nodes, and fake clocks replace `performance`.
 */
export const meeting = globalThis.visualViewport!;

/** False if a listener cancelled the event. */
export const dispatch = (target: object, event: Event): boolean => onTarget(target, "dispatchEvent", event);

export function listenToPort(port: MessagePort, listener: (data: unknown, event: Event) => void): void {
  listen(port, "message", (event) => listener(onMessage(event, "data"), event));
  onPort(port, "start");
}

export const portOf = (event: Event): MessagePort | undefined => onMessage<MessagePort[]>(event, "ports")[0];

export const postToWindow = (message: unknown): void => apply(postMessage, window, [message, "/"]);

/** Whether another world takes the event `name`. Dispatch is synchronous, so a busy page gives no false alarm. */
export const answers = (name: string, data?: string, lastEventId?: number): boolean =>
  !dispatch(
    meeting,
    new MessageEvent(name, { __proto__: null, cancelable: true, data, lastEventId } as object),
  );
