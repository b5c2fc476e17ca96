import "../bridge/content.js";

// For `tabs.sendMessage` and `tabs.connect` to talk to.
chrome.runtime.onMessage.addListener((message, _, respond) => void respond(message));
chrome.runtime.onConnect.addListener((port) => {
  if (port.name !== "echo") return;
  globalThis.echoPorts = (globalThis.echoPorts ?? 0) + 1;
  port.onDisconnect.addListener(() => globalThis.echoPorts--);
  port.postMessage("first");
  port.onMessage.addListener((message) =>
    message === "bye" ? port.disconnect() : port.postMessage(message),
  );
});
