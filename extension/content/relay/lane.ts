import { LANE_PAGE, type LaneOffer } from "../../../page-sdk/port/messages.js";

/** A frame that a page's COEP or sandbox blocks says nothing, so it is taken out after this long. */
const GIVE_UP_MS = 3000;

/**
 * Gets a MessagePort to the service worker by way of a short-lived extension frame, and gives the other
 * end to `opened`. If that cannot be done, nothing happens, and the relay goes on serving.
 */
export function openLane(token: string, opened: (port: MessagePort) => void): void {
  // Frames in a shadow tree do not show in `window.frames`, and a closed one hides the address.
  const holder = document.createElement("div");
  if (!(holder instanceof HTMLElement) || !document.documentElement) return;
  const frame = document.createElement("iframe");
  const { port1, port2 } = new MessageChannel();
  const timer = setTimeout(() => {
    holder.remove();
    port1.close();
  }, GIVE_UP_MS);

  port1.onmessage = () => {
    clearTimeout(timer);
    holder.remove();
    opened(port1);
  };
  frame.addEventListener(
    "load",
    () => {
      const offer: LaneOffer = { cowbridgeLane: token };
      frame.contentWindow?.postMessage(offer, `chrome-extension://${chrome.runtime.id}`, [port2]);
    },
    { once: true },
  );
  holder.style.setProperty("display", "none", "important");
  frame.src = chrome.runtime.getURL(LANE_PAGE);
  holder.attachShadow({ mode: "closed" }).append(frame);
  document.documentElement.append(holder);
}
