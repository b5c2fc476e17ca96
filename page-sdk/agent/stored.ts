// Stores the page's twins that the content script can find only for a moment, such as an event as it passes.
import { onTarget } from "../client/platform.js";
import { natives } from "../local/tools.js";
import { SafeWeakMap } from "../wire/builtins.js";

const twins = new SafeWeakMap<object, unknown>();
let caught: unknown;

export const store = (token: object, twin: unknown): void => void twins.set(token, twin);

export const stored = (token: object): unknown => twins.get(token);

function onEvent(event: Event): void {
  caught = event;
}

/** For a shadow tree, where `window.event` is unset. The content script's listener comes right after this one. */
export const catchAt = (target: object, type: string): void =>
  onTarget(target, "addEventListener", type, onEvent, { __proto__: null, capture: true, passive: true });

export function storeCaught(token: object): void {
  // An ErrorEvent reaches only one world's listeners, so what was caught may be an earlier event.
  if (caught && natives.Event!(caught, "eventPhase")) store(token, caught);
  caught = undefined;
}
