// For the background and the content script alike.
import { cow } from "../../../extension/policy/exposure.js";

export function makeEvent() {
  // A list, so that a listener added twice would be called twice.
  const listeners = [];
  const event = {
    listeners,
    addListener: (listener) => void listeners.push(listener),
    removeListener: (listener) =>
      void (listeners.includes(listener) && listeners.splice(listeners.indexOf(listener), 1)),
    hasListener: (listener) => listeners.includes(listener),
    emit: (...payload) => listeners.slice().forEach((listener) => listener(...payload)),
  };
  return cow(event, { addListener: "r", removeListener: "r", hasListener: "r" });
}

/** Gives an object a map that lists all it has. */
export const open = (object) =>
  cow(object, Object.fromEntries(Object.keys(object).map((key) => [key, "rw"])));
