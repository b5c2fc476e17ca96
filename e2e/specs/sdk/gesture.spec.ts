import { expect, test } from "../bridge/support/index.js";

test.use({ extensionName: "sdk", isolateSites: true });
test.skip(({ browserName }) => browserName !== "chromium", "Only Chromium has the lane");

const visitOnLane = (visit) => visit({ html: "<button>Open</button>" }, { name: "lane", onLane: true });

test("a click opens the side panel while the lane is open", async ({ visit }) => {
  const tab = await visitOnLane(visit);
  await tab.evaluate(async () => {
    const { tabId } = await remote.life.who();
    globalThis.opened = new Promise((resolve) => {
      document.querySelector("button").onclick = () =>
        resolve(failure(remote.chrome.sidePanel.open({ tabId })));
    });
  });
  await tab.click("button");
  expect(await tab.evaluate(() => opened)).toBe("no failure");
});

test("calls keep their order as they leave the lane for a click, and as they return", async ({
  background,
  visit,
}) => {
  await background.evaluate(() => {
    let count = 0;
    hosts.lane.expose("o", opened({ next: () => count++ }));
  });
  const tab = await visitOnLane(visit);
  await tab.evaluate(() => {
    const switches = traffic.switches;
    globalThis.counted = (async () => {
      const calls = [];
      // Never awaited, and some are slow to arrive. The second switch comes when the gesture has run out.
      for (let after = 0; after < 20; after += traffic.switches - switches) {
        calls.push(remote.o.next(new Uint8Array(calls.length % 10 ? 0 : 100_000)));
        await new Promise((resolve) => setTimeout(resolve));
      }
      return (await Promise.all(calls)).every((count, index) => count === index);
    })();
  });
  await tab.click("button");
  expect(await tab.evaluate(() => counted)).toBe(true);
});

test("a call that took the relay after the lane is never sent again", async ({ visit, stopBackground }) => {
  const tab = await visitOnLane(visit);
  await tab.click("button");
  await tab.evaluate(async () => {
    globalThis.label = `${Math.random()}`;
    globalThis.inFlight = codeOf(remote.life.mark(label, true));
    while (!(await remote.life.marks(label)));
  });
  await stopBackground();
  expect(await tab.evaluate(async () => [await inFlight, await remote.life.marks(label)])).toEqual([
    "OUTCOME_UNKNOWN",
    1,
  ]);
});
