import { expect, onTestFinished, test, vi } from "vitest";

test("the SDK loads where there is a window but no MessagePort, as in a simulated DOM", async () => {
  onTestFinished(() => void vi.unstubAllGlobals());
  vi.stubGlobal("window", new EventTarget());
  vi.stubGlobal("MessagePort", undefined);
  await expect(import("./index.js")).resolves.toHaveProperty("connect");
});
