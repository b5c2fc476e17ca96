// Text between a page and its relay goes as an event, and the rest by the port.
import { expect, test } from "./support/index.js";

test.skip(({ lane }) => lane, "The lane has no relay in it");

test("calls and answers take the shortcut, also after bytes took the port", async ({ visit }) => {
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    const counts = [];
    for (const value of ["text", new Uint8Array(1), "text"]) {
      traffic.shortcuts = 0;
      await remote.life.echo(value);
      counts.push(traffic.shortcuts);
    }
    return counts;
  });
  expect(seen).toEqual([2, 0, 2]);
});

test("text never overtakes bytes, in either direction", async ({ bg, visit }) => {
  await bg(() => {
    globalThis.received = [];
    host.expose(
      "o",
      opened({
        take: (value) => void received.push(value[0]),
        async give(listener) {
          for (let index = 0; index < 40; index++) {
            listener(index % 3 ? [index] : Uint8Array.of(index));
            // Each in a batch of its own.
            for (let turn = 0; turn < 5; turn++) await Promise.resolve();
          }
        },
      }),
    );
  });
  const tab = await visit();
  const heard = await tab.evaluate(async () => {
    const calls = [];
    for (let index = 0; index < 40; index++) {
      calls.push(remote.o.take(index % 3 ? [index] : Uint8Array.of(index)));
      await Promise.resolve();
    }
    await Promise.all(calls);
    const heard = [];
    await remote.o.give((value) => void heard.push(value[0]));
    return heard;
  });
  const inOrder = [...Array(40).keys()];
  expect([await bg(() => received), heard]).toEqual([inOrder, inOrder]);
});

test("the relay takes only text, only in its turn, and only while it is open", async ({ bg, visitRaw }) => {
  await bg(() => host.expose("o", opened({ mark: (label) => void marks.push(label) })));
  await bg(() => void (globalThis.marks = []));
  const tab = await visitRaw();
  await tab.evaluate(async () => {
    const batch = (label) => JSON.stringify([["call", 500, 0, ["o", "mark"], [[label]]]]);
    globalThis.offer = (count, detail) =>
      !performance.dispatchEvent(new CustomEvent(`${raw.shortcut}c${count}`, { detail, cancelable: true }));
    offer(1, batch("early"));
    // By the port, these would be a packet and "close".
    for (const detail of [[batch("not text"), {}], 2]) offer(0, detail);
    performance.dispatchEvent(new Event(`${raw.shortcut}c0`));
    offer(0, batch("first"));
    await raw.ask("call", 0, ["o", "mark"], ["by the port"]);
    offer(0, batch("late"));
    offer(1, batch("last"));
    await raw.ask("has", 0, ["o"]);
  });
  expect(await bg(() => marks)).toEqual(["first", "by the port", "last"]);
  expect(await tab.errors()).toEqual([]);

  await tab.evaluate(() => raw.relay.postMessage(2));
  await expect.poll(() => bg(() => host.stats().connections)).toBe(0);
  expect(await tab.evaluate(() => [2, 3].map((count) => offer(count, "[]")))).toEqual([false, false]);
});

test("each connection has its own, and a callback's stack shows nothing of the relay", async ({
  visit,
  hostName,
}) => {
  const tab = await visit();
  const [names, stack] = await tab.evaluate(async (name) => {
    let stack;
    Error.stackTraceLimit = 100;
    await remote.life.onTick.addListener(() => void (stack = new Error().stack));
    await remote.life.tick();
    return [[(await connectRaw(name)).shortcut, (await connectRaw(name)).shortcut], stack];
  }, hostName);
  expect(new Set(names).size).toBe(2);
  expect(stack).not.toContain("-extension://");
});
