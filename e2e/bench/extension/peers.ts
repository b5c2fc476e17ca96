// The content script's share of the peers: the usual relay, the bare lane and the bare event round trip.
import { allowWindowMessaging } from "webext-bridge/content-script";
import browser from "webextension-polyfill";
import { openLane } from "../../../extension/content/lane.js";

allowWindowMessaging("bench");

addEventListener("message", ({ data }: MessageEvent<{ open?: string; lane?: boolean } | null>) => {
  const name = data?.open;
  if (!name) return;
  const hand = (port: MessagePort): void => window.postMessage({ opened: name }, "*", [port]);
  if (data.lane) return openLane(name, hand);
  const { port1, port2 } = new MessageChannel();
  const port = browser.runtime.connect({ name });
  port1.onmessage = (event) => port.postMessage(event.data);
  port.onMessage.addListener((message: unknown) => port1.postMessage(message));
  hand(port2);
});

addEventListener("bench-node", (event) => {
  const node = (event as MouseEvent).relatedTarget!;
  node.addEventListener("request", (request) => {
    node.dispatchEvent(
      new CustomEvent("reply", { detail: (request as CustomEvent<string>).detail === "answer" ? "42" : "" }),
    );
  });
});
