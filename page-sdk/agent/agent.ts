import { dispatch, listen, meeting } from "../dom.js";
import { offerOf } from "../local/events.js";
import { startPeer } from "../local/peer.js";
import { DEFAULT_NAME } from "../wire/messages.js";
import { callEvent, offerEvent } from "./classes.js";
import { addAgentTools } from "./tools.js";

export interface AgentOptions {
  /** The name that the content script gives `startContent`. Default: "cowbridge". */
  name?: string;
}

const element = (): Element => document.createElementNS("http://www.w3.org/1999/xhtml", "div");

/** Serves a content script's Xrays and export helpers. Run it in the main world, at `document_start`. */
export function startAgent({ name = DEFAULT_NAME }: AgentOptions = {}): void {
  addAgentTools();
  const offer = (): boolean => {
    // An event in a shadow tree never shows as `window.event`, so the page's code cannot find the channel.
    const host = element();
    startPeer(host.attachShadow({ mode: "open" }).appendChild(element()));
    return !dispatch(meeting, offerOf(offerEvent(name), host));
  };
  if (offer()) return;
  const stop = listen(meeting, callEvent(name), () => offer() && stop());
}
