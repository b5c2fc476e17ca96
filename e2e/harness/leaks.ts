// The check that ends a test: once its tabs are closed, no host holds anything.
import { expect } from "@playwright/test";
import type { HostStats } from "../../extension/background/host.js";

/** `listeners` counts those on the browser's real events. */
type Held = HostStats & { listeners: number };

const NOTHING_HELD: Held = { connections: 0, handles: 0, callbacks: 0, pending: 0, listeners: 0 };

export const expectNothingHeld = (read: () => Promise<Held>): Promise<void> =>
  expect.poll(read, { message: "the leak check", intervals: [10, 25, 50, 100] }).toEqual(NOTHING_HELD);
