// Sends one host its batches, in order, by the relay or by the lane.
import { onPort } from "../dom.js";
import { each, push } from "../wire/builtins.js";
import { LEAVE, type Packet, SWITCH } from "../wire/packets.js";
import { hasGesture } from "./gesture.js";

export interface Sender {
  post(packet: Packet): void;
  openLane(lane: MessagePort): void;
  /** The host has read all that the lane carried. */
  leftLane(): void;
  /** Later batches go to the relay, which can tell whether they got through. */
  closeLane(): void;
  /** How many of the first batches may have reached the host, if the relay forwarded so many. */
  delivered(forwarded: number): number;
}

/**
 * Only the relay carries a user's gesture, so after a click it serves in place of the lane. The gesture is
 * lost if the host holds a batch back, so it is the page that waits for the lane to be empty.
 */
export function createSender(toRelay: (packet: Packet) => void, mayLeaveLane: boolean): Sender {
  let lane: MessagePort | undefined;
  let isOnLane = false;
  /** Batches that wait for the host to confirm that the page has left the lane. */
  let held: Packet[] | undefined;
  let sent = 0;
  let sentByLane = 0;
  let lastByLane = 0;

  const wantsLane = (): boolean => lane !== undefined && !(mayLeaveLane && hasGesture());

  function enterLane(): void {
    toRelay(SWITCH);
    isOnLane = true;
  }

  function post(packet: Packet): void {
    if (held) return push(held, packet);
    if (wantsLane()) {
      if (!isOnLane) enterLane();
      onPort(lane, "postMessage", packet);
      sentByLane++;
      lastByLane = ++sent;
    } else if (isOnLane) {
      isOnLane = false;
      held = [packet];
      onPort(lane, "postMessage", LEAVE);
    } else {
      sent++;
      toRelay(packet);
    }
  }

  function postHeld(): void {
    const packets = held ?? [];
    held = undefined;
    each(packets, post);
  }

  return {
    post,
    openLane(port) {
      lane = port;
      if (wantsLane()) enterLane();
    },
    leftLane: postHeld,
    closeLane() {
      lane = undefined;
      isOnLane = false;
      postHeld();
    },
    delivered: (forwarded) => (forwarded + sentByLane > lastByLane ? forwarded + sentByLane : lastByLane),
  };
}
