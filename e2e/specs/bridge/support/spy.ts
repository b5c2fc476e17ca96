// Loaded before the SDK, which keeps the methods that it finds.
const down = Promise.withResolvers();
export const traffic = { batches: [], switches: 0, shortcuts: 0, down: down.promise };

const { addEventListener, dispatchEvent } = EventTarget.prototype;
const { postMessage, start } = MessagePort.prototype;
const { preventDefault } = Event.prototype;
const { apply, getPrototypeOf } = Reflect;
const dataOf = Object.getOwnPropertyDescriptor(MessageEvent.prototype, "data").get;
const { prototype: messageEvent } = MessageEvent;

function record(text) {
  if (text === ">") {
    traffic.switches++;
    traffic.onSwitch?.();
  } else if (typeof text === "string" && traffic.batches.length < 1000) {
    traffic.batches[traffic.batches.length] = text.length < 10_000 ? text : "long";
  }
}

MessagePort.prototype.postMessage = function (...args) {
  record(typeof args[0] === "object" ? args[0]?.[0] : args[0]);
  return apply(postMessage, this, args);
};
EventTarget.prototype.dispatchEvent = function (event) {
  const isTaken = !apply(dispatchEvent, this, [event]);
  const text = isTaken && getPrototypeOf(event) === messageEvent && apply(dataOf, event, []);
  if (text) traffic.shortcuts++;
  record(text);
  return !isTaken;
};
// How the SDK takes what the relay sends by the shortcut.
Event.prototype.preventDefault = function () {
  traffic.shortcuts++;
  apply(preventDefault, this, []);
};
MessagePort.prototype.start = function () {
  apply(addEventListener, this, [
    "message",
    (event) => apply(dataOf, event, [])[0] === "down" && down.resolve(),
  ]);
  apply(start, this, []);
};
