// How the direct lane opens. That it then behaves as the relay does is the contract suite's job.
import { expect, test } from "../bridge/support/index.js";

test.use({ isolateSites: true });

/** Counts the packets that reach the background by a runtime.Port. */
const countRelayed = () => {
  globalThis.relayed = 0;
  if (globalThis.counting) return;
  globalThis.counting = true;
  api.runtime.onConnect.addListener((port) => port.onMessage.addListener(() => void relayed++));
};

const visitLaneHost = (visit, page) => visit(page, { name: "lane", onLane: false });

test("it opens once a connection is busy, keeps the order, and leaves no frame", async ({
  background,
  visit,
}) => {
  await background.evaluate(countRelayed);
  await background.evaluate(() => {
    let count = 0;
    hosts.lane.expose("o", opened({ next: (callback) => (callback(count), count++) }));
  });
  const tab = await visitLaneHost(visit);
  const seen = await tab.evaluate(async () => {
    await remote.life.echo(1);
    const whenQuiet = document.documentElement.children.length;
    const [calls, heard] = [[], []];
    const listener = (count) => void heard.push(count);
    // Never awaited, so that calls are under way in both directions during the switch.
    for (let after = 0; after < 50; after += traffic.switches) {
      calls.push(remote.o.next(listener));
      await new Promise((resolve) => setTimeout(resolve));
    }
    const inOrder = (list) => list.length === calls.length && list.every((count, index) => count === index);
    return [
      whenQuiet,
      inOrder(await Promise.all(calls)),
      inOrder(heard),
      document.documentElement.children.length,
      frames.length,
    ];
  });
  expect(seen).toEqual([2, true, true, 2, 0]);
  await background.evaluate(countRelayed);
  await tab.evaluate(async () => await remote.life.echo(1));
  expect([await background.evaluate(() => relayed), await tab.console()]).toEqual([0, []]);
});

test("a large value opens it, and it opens again for the next worker", async ({ visit, stopBackground }) => {
  const tab = await visitLaneHost(visit);
  for (const switches of [1, 2]) {
    await tab.evaluate(async () => void (await remote.life.echo(new Uint8Array(2 ** 20))));
    await expect.poll(() => tab.evaluate(() => traffic.switches)).toBe(switches);
    await stopBackground();
    await expect.poll(() => tab.evaluate(() => events.at(-1))).toBe("disconnect OUTCOME_UNKNOWN");
  }
});

test("a host with `lane: false` issues no token", async ({ open, pageUrl }) => {
  const tab = await open(pageUrl());
  const types = await tab.content.evaluate(async () => {
    const port = api.runtime.connect({ name: "cowbridge/1/relay" });
    const next = () => new Promise((resolve) => port.onMessage.addListener(resolve));
    const { lane } = await next();
    port.postMessage({ type: "lane" });
    port.postMessage('[["has",1,0,["life"]]]');
    return [lane, await next()];
  });
  expect(types).toEqual([false, '[["return",1,true]]']);
});

test("a token opens one lane, for its own connection, and no other token does", async ({
  open,
  pageUrl,
  server,
}) => {
  const tab = await open(pageUrl());
  const seen = await tab.content.evaluate(async () => {
    const port = api.runtime.connect({ name: "cowbridge/1/lane" });
    const next = () => new Promise((resolve) => port.onMessage.addListener(resolve));
    await next();
    port.postMessage({ type: "lane" });
    const { token } = await next();
    port.postMessage(">");

    const heard = [];
    async function offer(label, cowbridgeLane) {
      const frame = Object.assign(document.createElement("iframe"), { src: api.runtime.getURL("lane.html") });
      await new Promise((resolve) =>
        document.documentElement.append(Object.assign(frame, { onload: resolve })),
      );
      const { port1, port2 } = new MessageChannel();
      const answered = new Promise((resolve) => {
        port1.onmessage = ({ data }) => (heard.push(`${label} ${data}`), data[0] === "[" && resolve());
      });
      frame.contentWindow.postMessage({ cowbridgeLane }, "*", [port2]);
      port1.postMessage('[["call",1,0,["life","who"],[[]]]]');
      return { port1, answered };
    }
    await offer("forged", crypto.randomUUID());
    const real = await offer("real", token);
    await real.answered;
    await offer("replayed", token);
    // A second connection's lane shows that the worker has dealt with the offers before it.
    const other = api.runtime.connect({ name: "cowbridge/1/lane" });
    const otherToken = await new Promise((resolve) =>
      other.onMessage.addListener((message) =>
        message.token ? resolve(message.token) : other.postMessage({ type: "lane" }),
      ),
    );
    other.postMessage(">");
    await (
      await offer("other", otherToken)
    ).answered;
    return heard.filter((line) => !line.startsWith("other"));
  });
  expect(seen).toEqual([
    "real ready",
    expect.stringContaining(`real [["return",1,{"origin":"${server.origin()}"`),
  ]);
});

test("a page cannot load the frame by the extension's id", async ({ open, pageUrl, extension }) => {
  const tab = await open(pageUrl({ host: "stranger.localhost" }));
  const url = `chrome-extension://${extension.id}/lane.html`;
  expect(
    await tab.evaluate(
      (url) =>
        fetch(url).then(
          () => "loaded",
          () => "failed",
        ),
      url,
    ),
  ).toBe("failed");
});
