// The page's DOM functions as they were at load. All are undefined or unused in Node.
import { apply, pristine, SafeMap } from "./wire/builtins.js";

export const onPort = pristine("MessagePort");
export const onMessage = pristine("MessageEvent");
export const onCustom = pristine("CustomEvent");
const onTarget = pristine("EventTarget");

// The worlds of a document meet on `performance`, since `document.open()` leaves its listeners alone.
export const { performance, window } = globalThis;
const { clearTimeout, CustomEvent, postMessage, setTimeout } = globalThis;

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
  const timer = milliseconds < 2 ** 31 ? setTimeout(task, milliseconds) : undefined;
  return () => clearTimeout(timer);
}

/** Runs the listeners of every world before it returns, and tells whether one cancelled the event. */
export const post = (target: object, type: string, detail?: unknown): boolean =>
  !dispatch(target, new CustomEvent(type, { __proto__: null, cancelable: true, detail } as object));

export const detailOf = (event: Event): unknown => onCustom(event, "detail");

const warned = new SafeMap<unknown, true>();

/** Once for the document, however many bridges or restarts there are. */
export function warn(text: unknown): void {
  if (!warned.has(text)) console.warn("%s", text);
  warned.set(text, true);
}
