// The least that joins a page to a background: a MessagePort, and a runtime.Port behind it.
addEventListener("message", ({ data }: MessageEvent<unknown>) => {
  if (data !== "open") return;
  const { port1, port2 } = new MessageChannel();
  const port = chrome.runtime.connect();
  port1.onmessage = (event) => port.postMessage(event.data);
  port.onMessage.addListener((message: unknown) => port1.postMessage(message));
  window.postMessage("opened", "*", [port2]);
});
