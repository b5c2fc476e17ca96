// The synchronous channel: `dispatchEvent` runs the other world's listeners before it returns.
import { dispatch } from "../dom.js";
import { pristine } from "../wire/builtins.js";

/** Messages are JSON text in a CustomEvent's `detail`. */
export const TO_CONTENT = "c";
export const TO_PAGE = "p";
/** What text cannot hold goes before its message, one event each. Both sides count them from 0. */
export const PARCEL = "v";

const { CustomEvent, MouseEvent } = globalThis;
const onCustom = pristine("CustomEvent");
const onMouse = pristine("MouseEvent");

export const post = (channel: object, type: string, detail: unknown): boolean =>
  dispatch(channel, new CustomEvent(type, { __proto__: null, detail } as object));

export const detailOf = (event: Event): unknown => onCustom(event, "detail");

export const targetOf = (event: Event): EventTarget | null => onMouse(event, "relatedTarget");

/** An event that shows `relatedTarget` to the other world. Throws for anything but an EventTarget. */
export const offerOf = (type: string, relatedTarget: unknown): Event =>
  new MouseEvent(type, { __proto__: null, cancelable: true, relatedTarget } as object);

/** Runs no getter and no proxy trap. */
export function isTarget(value: object): boolean {
  try {
    return !!offerOf("", value);
  } catch {
    return false;
  }
}

/** The parcel is filled after its dispatch, which would swap a node in a shadow tree for the host. */
export function carry(channel: object, target: object): void {
  const event = new MouseEvent(PARCEL);
  dispatch(channel, event);
  onMouse(event, "initMouseEvent", "", 0, 0, null, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, target);
}
