// The content script's share of the peers: the usual relay, and the bare transports.
import { allowWindowMessaging } from "webext-bridge/content-script";
import browser from "webextension-polyfill";
import { openLane } from "../../../extension/content/relay/lane.js";
import { eventWireOf } from "./adapters.js";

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

addEventListener("bench-relay", (event) => {
  const wire = eventWireOf((event as MouseEvent).relatedTarget!, "reply", "request");
  const port = browser.runtime.connect({ name: "bare" });
  wire.listen((message) => port.postMessage(message));
  port.onMessage.addListener((message: unknown) => wire.send(message));
});

addEventListener("bench-node", (event) => {
  const node = (event as MouseEvent).relatedTarget!;
  node.addEventListener("request", (request) => {
    node.dispatchEvent(
      new CustomEvent("reply", { detail: (request as CustomEvent<string>).detail === "answer" ? "42" : "" }),
    );
  });
});
