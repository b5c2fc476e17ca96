// The page's DOM functions as they were at load. All are undefined or unused in Node.
import { apply, pristine, SafeMap } from "./wire/builtins.js";

export const onPort = pristine("MessagePort");
export const onMessage = pristine("MessageEvent");
const onTarget = pristine("EventTarget");

const { clearTimeout, MessageEvent, postMessage, setTimeout, window } = globalThis;
export { MessageEvent, window };

/**
 * Where the worlds of a document send each other events. `document.open()` drops the listeners of the window
 * and of nodes, and fake clocks replace `performance`.
 */
export const meeting = globalThis.visualViewport!;

/** Returns the function that stops listening. */
export function listen(target: object, type: string, listener: (event: Event) => void): () => void {
  onTarget(target, "addEventListener", type, listener, true);
  return () => onTarget(target, "removeEventListener", type, listener, true);
}

/** False if a listener cancelled the event. */
export const dispatch = (target: object, event: Event): boolean => onTarget(target, "dispatchEvent", event);

export function listenToPort(port: MessagePort, listener: (data: unknown, event: Event) => void): void {
  listen(port, "message", (event) => listener(onMessage(event, "data"), event));
  onPort(port, "start");
}

export const portOf = (event: Event): MessagePort | undefined => onMessage<MessagePort[]>(event, "ports")[0];

export const postToWindow = (message: unknown): void => apply(postMessage, window, [message, "/"]);

/** Returns the function that cancels. */
export function later(task: () => void, milliseconds: number): () => void {
  // A longer delay overflows and fires at once.
  const timer = milliseconds < 2 ** 31 ? setTimeout(task, milliseconds) : 0;
  return () => clearTimeout(timer);
}

/** Whether another world takes the event `name`. Dispatch is synchronous, so a busy page gives no false alarm. */
export const answers = (name: string, data?: string, lastEventId?: number): boolean =>
  !dispatch(
    meeting,
    new MessageEvent(name, { __proto__: null, cancelable: true, data, lastEventId } as object),
  );

const warned = new SafeMap<unknown, true>();

/** Once for the document, however many bridges or restarts there are. */
export function warn(text: unknown): void {
  if (!warned.has(text)) console.warn("%s", text);
  warned.set(text, true);
}
