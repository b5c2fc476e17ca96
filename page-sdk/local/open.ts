import { dispatch, meeting } from "../dom.js";
import { freeze, noop } from "../wire/builtins.js";
import { offerOf } from "./events.js";
import { type Peer, startPeer } from "./peer.js";

const { EventTarget } = globalThis;

/** Offers a channel to the content script that sent the welcome. If nobody takes it, there are no roots. */
export function openLocal(pulse: unknown): Peer {
  const channel = new EventTarget();
  return dispatch(meeting, offerOf(`${pulse}/local`, channel))
    ? { root: freeze({}), close: noop }
    : startPeer(channel);
}
