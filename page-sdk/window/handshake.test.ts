import { expect, onTestFinished, test, vi } from "vitest";

test("a client that waits for a content script greets it once when it arrives", async () => {
  // In Node only a port can be a message's source.
  const window = new MessageChannel().port1;
  const sent = [];
  vi.useFakeTimers();
  vi.stubGlobal("window", window);
  vi.stubGlobal("document", {});
  vi.stubGlobal("postMessage", ({ type }) => sent.push(type));
  onTestFinished(() => {
    window.close();
    vi.unstubAllGlobals();
    vi.useRealTimers();
  });
  const { openWindowTransport } = await import("./transport.js");

  const absent = vi.fn();
  openWindowTransport({ name: "notes", timeout: 100, comesBack: true }, { absent }).need();
  vi.advanceTimersByTime(100);
  expect(absent).toHaveBeenCalledOnce();
  expect(sent.splice(0)).toEqual(["hello"]);

  const data = { cowbridge: 1, type: "arrived", name: "notes" };
  window.dispatchEvent(new MessageEvent("message", { data, source: window }));
  expect(sent).toEqual(["hello"]);
});
