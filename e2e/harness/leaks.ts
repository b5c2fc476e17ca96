// The check that ends a test: once its tabs are closed, no host holds anything.
import { expect } from "@playwright/test";
import type { HostStats } from "../../extension/background/host.js";

/** `listeners` counts those on the browser's real events. */
export type Held = HostStats & { listeners: number };

const NOTHING_HELD: Held = { connections: 0, handles: 0, callbacks: 0, pending: 0, listeners: 0 };

export const expectNothingHeld = (read: () => Promise<Held>): Promise<void> =>
  expect.poll(read, { message: "the leak check", intervals: [10, 25, 50, 100] }).toEqual(NOTHING_HELD);

/**
 * From now on, the global `realListeners` holds what is added to the browser's events. It runs in a
 * background, so it can refer to nothing out here.
 */
export function countListeners(): void {
  const scope = globalThis as { realListeners?: Set<unknown>; browser?: object; chrome: object };
  if (scope.realListeners) return;
  const listeners = (scope.realListeners = new Set());
  const api = (scope.browser ?? scope.chrome) as Record<string, Record<string, chrome.events.Event<never>>>;
  for (const name of ["tabs", "windows", "storage", "bookmarks", "history", "alarms"]) {
    for (const key of Object.keys(api[name] ?? {}).filter((member) => /^on[A-Z]/.test(member))) {
      const event = api[name]![key]!;
      const { addListener, removeListener } = event;
      event.addListener = (...args) => void (addListener.apply(event, args), listeners.add(args[0]));
      event.removeListener = (listener) =>
        void (removeListener.call(event, listener), listeners.delete(listener));
    }
  }
}
