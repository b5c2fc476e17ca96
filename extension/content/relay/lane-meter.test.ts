import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { laneMeter } from "./lane-meter.js";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function start() {
  const open = vi.fn();
  const meter = laneMeter(open);
  /** Calls, one after another, each answered after `gap` milliseconds. */
  const call = (times, gap) => {
    for (let count = 0; count < times; count++) {
      meter(40, false);
      vi.advanceTimersByTime(gap);
      meter(20, true);
    }
  };
  return { open, meter, call };
}

test("a connection that is seldom used gets no lane", () => {
  const { open, call } = start();
  call(200, 100);
  vi.runAllTimers();
  expect(open).not.toHaveBeenCalled();
});

test("a burst is over before the lane opens, and it opens once", () => {
  const { open, call } = start();
  call(300, 1);
  expect(open).not.toHaveBeenCalled();
  vi.advanceTimersByTime(30);
  expect(open).toHaveBeenCalledOnce();
  call(1000, 1);
  vi.runAllTimers();
  expect(open).toHaveBeenCalledOnce();
});

test("traffic with no lull gets its lane too", () => {
  const { open, call } = start();
  call(600, 1);
  expect(open).toHaveBeenCalledOnce();
});

test("a large value has gone there and back before the lane opens", () => {
  const { open, meter } = start();
  meter(2 ** 23, false);
  vi.advanceTimersByTime(1000);
  meter(2 ** 23, false);
  vi.advanceTimersByTime(1000);
  expect(open).not.toHaveBeenCalled();
  meter(20, true);
  expect(open).toHaveBeenCalledOnce();
});
