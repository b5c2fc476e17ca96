// Loaded before the SDK, which keeps the `postMessage` that it finds.
export const traffic = { batches: [], switches: 0 };

const { postMessage } = MessagePort.prototype;
const { apply } = Reflect;
MessagePort.prototype.postMessage = function (...args) {
  if (args[0] === ">") traffic.switches++;
  else if (typeof args[0] === "string" && traffic.batches.length < 1000) {
    traffic.batches[traffic.batches.length] = args[0].length < 10_000 ? args[0] : "long";
  }
  return apply(postMessage, this, args);
};
