// Many tabs call while the background is stopped at random moments. Run it with `npm run soak`.
import { expect, test } from "../specs/bridge/support/index.js";

const TABS = 20;
const CALLS = 100_000;
const STOPS = 50;
const SEED = Number(process.env.SEED ?? 1);

/** Runs in each tab: makes this round's calls in small groups, and notes how each ends. */
async function round([tab, count]) {
  const call = async () => {
    const token = `${tab}:${tally.made++}`;
    const via = tally.made % 10 === 0 ? old.settings : undefined;
    try {
      const answer = await remote.life.record(token, via, tally.made % 7 === 0 ? () => token : undefined);
      tally.answered.push(token);
      if (
        answer.token !== token ||
        answer.echoed !== token ||
        answer.tabId !== old.tabId ||
        (await answer.handle.token) !== token
      )
        tally.misdelivered++;
    } catch (error) {
      tally.failed[error.code] = (tally.failed[error.code] ?? 0) + 1;
    }
    tally.settled++;
  };
  for (let left = count; left > 0; left -= 5)
    await Promise.all(Array.from({ length: Math.min(5, left) }, call));
}

test("soak", async ({ visit, open, extension, bg, stopBackground }) => {
  // The background announces each run before it does anything else, to a page that outlasts it.
  const witness = await open(extension.url("lane.html"));
  await witness.evaluate(() => {
    globalThis.runs = new Map();
    globalThis.channel = new BroadcastChannel("runs");
    channel.onmessage = ({ data }) => runs.set(data, (runs.get(data) ?? 0) + 1);
  });
  const tabs = [];
  for (let index = 0; index < TABS; index++) {
    const tab = await visit({ host: index % 2 ? "a.localhost" : "b.localhost" });
    await tab.evaluate(async () => {
      globalThis.tally = { made: 0, settled: 0, misdelivered: 0, answered: [], failed: {}, ticks: 0 };
      globalThis.old = { settings: await remote.life.settings, tabId: await remote.life.who().tabId };
      await remote.life.onTick.addListener(() => void tally.ticks++);
    });
    tabs.push(tab);
  }

  let state = SEED;
  const random = () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
  const everyTab = (fn, arg) => Promise.all(tabs.map((tab, index) => tab.evaluate(fn, [index, arg])));
  const total = (tallies, key) => tallies.reduce((sum, tally) => sum + tally[key], 0);
  const progress = () => everyTab(() => ({ made: tally.made, settled: tally.settled }));
  await everyTab(
    ([, source]) =>
      void document.head.append(Object.assign(document.createElement("script"), { text: source })),
    `${round}`,
  );
  for (let stop = 1; stop <= STOPS; stop++) {
    await everyTab((args) => void round(args), CALLS / STOPS / TABS);
    await new Promise((resolve) => setTimeout(resolve, random() * 300));
    await stopBackground();
    const due = (CALLS / STOPS) * stop;
    const deadline = Date.now() + 60_000;
    while (total(await progress(), "settled") < due && Date.now() < deadline);
  }

  await expect.poll(() => bg(() => life.onTick.listeners.length), { timeout: 30_000 }).toBe(TABS);
  await bg(() => life.tick());
  const tallies = await everyTab(async () => (await remote.life.boot(), tally));
  const runs = await witness.evaluate(() => runs);
  for (const tab of tabs) await tab.close();
  const held = () =>
    bg(() => Object.values(host.stats()).reduce((sum, count) => sum + count, life.onTick.listeners.length));
  await expect.soft.poll(held).toBe(0);

  const answered = tallies.flatMap((tally) => tally.answered);
  const failed = {};
  for (const [code, count] of tallies.flatMap((tally) => Object.entries(tally.failed)))
    failed[code] = (failed[code] ?? 0) + count;
  const report = {
    hung: CALLS - total(tallies, "settled"),
    runTwice: [...runs.values()].filter((count) => count > 1).length,
    misdelivered: total(tallies, "misdelivered") + tallies.filter((tally) => tally.ticks !== 1).length,
    leaked: await held(),
  };
  console.log(`${TABS} tabs, ${CALLS} calls, ${STOPS} stops, seed ${SEED}:`, report, {
    answered: answered.length,
    failed,
  });
  expect(report).toEqual({ hung: 0, runTwice: 0, misdelivered: 0, leaked: 0 });
  // The run proves nothing unless stops cut calls short and the witness saw what ran.
  expect(failed.OUTCOME_UNKNOWN).toBeGreaterThan(0);
  expect(answered.filter((token) => !runs.has(token))).toEqual([]);
  expect(Object.keys(failed).filter((code) => code !== "OUTCOME_UNKNOWN" && code !== "DEAD_OBJECT")).toEqual(
    [],
  );
});
