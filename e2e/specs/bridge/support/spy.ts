// Loaded before the SDK, which keeps the `postMessage` that it finds.
const down = Promise.withResolvers();
export const traffic = { batches: [], switches: 0, down: down.promise };

const { addEventListener } = EventTarget.prototype;
const { postMessage, start } = MessagePort.prototype;
const { apply } = Reflect;
const dataOf = Object.getOwnPropertyDescriptor(MessageEvent.prototype, "data").get;
MessagePort.prototype.postMessage = function (...args) {
  const text = typeof args[0] === "object" ? args[0]?.[0] : args[0];
  if (text === ">") traffic.switches++;
  else if (typeof text === "string" && traffic.batches.length < 1000) {
    traffic.batches[traffic.batches.length] = text.length < 10_000 ? text : "long";
  }
  return apply(postMessage, this, args);
};
MessagePort.prototype.start = function () {
  apply(addEventListener, this, [
    "message",
    (event) => apply(dataOf, event, [])[0] === "down" && down.resolve(),
  ]);
  apply(start, this, []);
};
