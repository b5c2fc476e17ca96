// What each port passes on its way to the host.
import type { Runtime } from "webextension-polyfill";
import type { Port } from "../../../page-sdk/port/messages.js";
import type { PortServer } from "../../background/ports.js";
import { Hold } from "./hold.js";
import { withPractice } from "./practice.js";

/** Sites connect at once, so that they do not time out. What they send is not read until `opens` resolves. */
export function doorThat(opens: Promise<unknown>): (server: PortServer) => PortServer {
  const hold = new Hold(opens);
  return (server) => ({
    ...server,
    accept(port: Port, named, farEnd) {
      const peer = withPractice(named, (port as Runtime.Port).sender);
      // The practice site is a page of the extension, which is offered no lane.
      server.accept(peer ? hold.over(port, peer.origin) : port, peer, peer === named ? farEnd : "own");
    },
  });
}
