// What a content script and the background say to each other over a runtime.Port, between chunks.
import type { Limits } from "../../page-sdk/wire/limits.js";
import { VERSION } from "../../page-sdk/wire/messages.js";

export const portName = (name: string): string => `cowbridge/${VERSION}/${name}`;

/** Chunks are strings, and everything else is an object. What a page sends is forwarded only as chunks. */
export type ToBackground = string | { type: "lane" };

export type ToRelay =
  | string
  | { type: "welcome"; limits: Limits; lane: boolean }
  | { type: "refused"; code: "NOT_INSTALLED" | "LIMIT"; message: string }
  | { type: "lane"; token: string };

export const LANE_PAGE = "lane.html";

/** Posted with the lane's port, from the relay to the frame and from the frame to the worker. */
export interface LaneOffer {
  cowbridgeLane: string;
}

/** The worker's first message on a lane whose token it took. */
export const LANE_READY = "ready";
