// The script of lane.html. It passes one port to the worker, which drops it unless the token is one it issued.
import type { LaneOffer } from "../../../page-sdk/port/messages.js";

addEventListener("message", function forward({ data, ports }: MessageEvent<unknown>) {
  const token = (data as Partial<LaneOffer> | null)?.cowbridgeLane;
  if (typeof token !== "string" || ports.length !== 1) return;
  removeEventListener("message", forward);
  const offer: LaneOffer = { cowbridgeLane: token };
  void navigator.serviceWorker
    .getRegistration()
    .then((worker) => worker?.active?.postMessage(offer, [...ports]));
});
