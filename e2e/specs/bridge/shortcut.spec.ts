// Text between a page and its relay goes as an event, and the rest by the port.
import { expect, test } from "./support/index.js";

test.use({ isolateSites: true });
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
    globalThis.offer = (lastEventId, data) =>
      !visualViewport.dispatchEvent(
        new MessageEvent(`${raw.shortcut}c`, { data, lastEventId, cancelable: true }),
      );
    offer(1, batch("early"));
    // By the port, these would be a packet and "close".
    for (const data of [[batch("not text"), {}], 2]) offer(0, data);
    visualViewport.dispatchEvent(new Event(`${raw.shortcut}c`));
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

test("no callback runs in the middle of another, or of any script that blocks", async ({ bg, visit }) => {
  await bg(() => {
    const give = async (listener) => {
      listener(1);
      listener(2);
      // The next two are batches of their own: one for the shortcut, and one for the port.
      for (const value of [3, Uint8Array.of(4)]) {
        await new Promise((resolve) => setTimeout(resolve));
        listener(value);
      }
    };
    host.expose("o", opened({ give }));
  });
  const tab = await visit();
  const order = await tab.evaluate(async () => {
    const order = [];
    await remote.o.give((value) => {
      order.push(`${value}`);
      if (value !== 1) return;
      // Firefox goes on delivering messages during each of these, as it does during a dialog.
      for (let count = 0; count < 30; count++) {
        const request = new XMLHttpRequest();
        request.open("GET", location.href, false);
        request.send();
      }
      order.push("unblocked");
    });
    return order;
  });
  expect(order).toEqual(["1", "unblocked", "2", "3", "4"]);
});

test("a call made as the page enters the cache runs once, when it is back", async ({ bg, visit, server }) => {
  await bg(() => {
    globalThis.runs = 0;
    host.expose("o", opened({ run: () => ++runs }));
  });
  const tab = await visit({
    before: `<script>addEventListener("pagehide", () => (globalThis.call ??= remote.o.run()), true)</script>`,
  });
  await tab.goto(server.page({ host: "b.localhost" }));
  await tab.back();
  expect([await tab.evaluate(async () => await call), await bg(() => runs)]).toEqual([1, 1]);
});
