// What a host and a relay or a client say to each other over a runtime.Port, between chunks.
import type { Limits } from "../wire/limits.js";
import { VERSION } from "../wire/messages.js";
import type { Packet } from "../wire/packets.js";

/** The part of a runtime.Port that is used. */
export interface Port {
  postMessage(message: unknown): void;
  disconnect(): void;
  readonly onMessage: { addListener(listener: (message: unknown) => void): unknown };
  readonly onDisconnect: { addListener(listener: () => void): unknown };
}

/** For whom a port speaks: a web page, a part of the extension, or such a part inside a site's frame. */
export type Opener = "page" | "own" | "framed";

/** The opener comes first, so that no host's name can make a relay's port look like another. */
export const portName = (name: string, opener: Opener = "page"): string =>
  `cowbridge${opener === "page" ? "" : `-${opener}`}/${VERSION}/${name}`;

/** Undefined for a port that is not cowbridge's. */
export function readPortName(text: string): { name: string; opener: Opener } | undefined {
  const opener = (["page", "own", "framed"] as const).find((one) => text.startsWith(portName("", one)));
  return opener && { name: text.slice(portName("", opener).length), opener };
}

/** Chunks are strings or lists, and everything else is an object. What a page sends is forwarded only as chunks. */
export type ToBackground = Packet | { type: "lane" };

export type ToRelay =
  | Packet
  | { type: "welcome"; limits: Limits; lane: boolean; revision: number }
  | { type: "refused"; code: "NOT_INSTALLED" | "LIMIT"; message: string }
  | { type: "lane"; token: string };

export const LANE_PAGE = "lane.html";

/** Posted with the lane's port, from the relay to the frame and from the frame to the worker. */
export interface LaneOffer {
  cowbridgeLane: string;
}

/** The worker's first message on a lane whose token it took. */
export const LANE_READY = "ready";
