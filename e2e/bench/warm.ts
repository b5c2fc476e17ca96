// A page and a running background, with every contender in one extension.
import { builtExtension } from "../harness/builds.js";
import type { ChromiumDriver } from "../harness/chromium.js";
import type { Driver, Tab } from "../harness/driver.js";
import type { TestServer } from "../harness/server.js";
import type { Name } from "./contenders.js";
import { BROWSERS, type Browser, interleave, isWanted, launch, report } from "./measure.js";
import type { bench as pageApi, Workload } from "./page.js";
import { RACES } from "./races.js";

declare const bench: typeof pageApi;
declare function timeDecision(rules: number): number;

const sampleIn = (tab: Tab, workload: Workload, name: Name, size = 0): Promise<number> =>
  tab.evaluate((args) => bench.sample(...args), [workload, name, size] as [Workload, Name, number]);

async function race(browser: Browser, tab: Tab): Promise<void> {
  for (const { work, workload, rounds, contenders, targets } of RACES.filter(({ workload }) =>
    isWanted(workload),
  )) {
    const medians = await interleave(work, browser, contenders[browser], rounds, (name) =>
      sampleIn(tab, workload, name),
    );
    for (const { ours = "cowbridge", peer, faster, within, only, control } of targets) {
      if (only && only !== browser) continue;
      const label = ours === "cowbridge" ? work : `${work}, relay only`;
      const speedOf = (name: Name): number => medians[peer] / medians[name];
      if (faster)
        report.target(
          label,
          browser,
          `# × as fast as ${peer}`,
          ">=",
          faster,
          speedOf(ours),
          control && speedOf(control),
        );
      else
        report.target(
          label,
          browser,
          `# × the time of ${peer}`,
          "<=",
          within!,
          medians[ours] / medians[peer],
        );
    }
  }
}

/** Bytes that the page and the worker hold after a collection. */
async function heapSize({ context, worker }: ChromiumDriver): Promise<number> {
  const page = await context.newCDPSession(context.pages().at(-1)!);
  let total = 0;
  for (const session of [page, await worker.session()] as (typeof page)[]) {
    // Twice, since buffers are freed after the objects that hold them.
    for (const _ of [1, 2]) await session.send("HeapProfiler.collectGarbage");
    const { usedSize, backingStorageSize } = await session.send("Runtime.getHeapUsage");
    total += usedSize + backingStorageSize;
  }
  await page.detach();
  return total;
}

async function scale(browser: Browser, tab: Tab, driver: Driver): Promise<void> {
  for (const [kind, size, unit, rounds] of [
    ["calls", 10_000, "calls", 31],
    ["handles", 10_000, "handles", 15],
    ["bytes", 4, "MiB", 7],
  ] as const) {
    if (!isWanted(kind)) continue;
    const [small, large] = [size, size * 10].map((count) => `${count.toLocaleString("en-US")} ${unit}`) as [
      string,
      string,
    ];
    const sizeOf = (key: string): number => (key === small ? size : size * 10);
    const work = `Ten times the ${kind}`;
    const timeOf = (label: string, name: Name): Promise<Record<string, number>> =>
      interleave(label, browser, [small, large], rounds, (key) => sampleIn(tab, kind, name, sizeOf(key)));
    const time = await timeOf(work, "cowbridge");
    const growth = time[large]! / time[small]!;
    const bare = browser === "Chromium" ? "bare lane" : "bare relay";
    const controls = {
      calls: () => timeOf(`${work}, bare and batched`, `${bare}, batched`),
      handles: undefined,
      bytes: () => timeOf(`${work}, bare`, bare),
    };
    const control = await controls[kind]?.();
    report.target(
      work,
      browser,
      "# × the time",
      "<=",
      12,
      growth,
      control && control[large]! / control[small]!,
    );
    if (browser !== "Chromium") continue;
    const heapWith = async (count: number): Promise<number> => {
      await tab.evaluate((args) => bench.hold(...args), [kind, count] as [typeof kind, number]);
      return heapSize(driver as ChromiumDriver);
    };
    const held = async (key: string): Promise<number> => -(await heapWith(0)) + (await heapWith(sizeOf(key)));
    const memory = await interleave(`${work}, memory`, browser, [small, large], 3, held, "memory");
    await heapWith(0);
    report.target(work, browser, "# × the memory", "<=", 12, memory[large]! / memory[small]!);
  }
}

/** What a flood from one origin adds to another's call. */
async function fairness(
  browser: Browser,
  driver: Driver,
  urls: { url: string; otherUrl: string },
): Promise<void> {
  const flooder = await driver.open(urls.otherUrl);
  // Last, so that it is in front and its timers are not slowed.
  const tab = await driver.open(urls.url);
  const work = "The slowest of ten calls";
  const slowest = (): Promise<number> => tab.evaluate(() => bench.slowestCall());
  const { alone } = await interleave(work, browser, ["alone"], 11, slowest);
  await flooder.evaluate(() => bench.flood(true));
  const { "during another origin's flood": during } = await interleave(
    work,
    browser,
    ["during another origin's flood"],
    11,
    slowest,
  );
  await flooder.evaluate(() => bench.flood(false));
  report.target("A flood from another origin", browser, "adds # ms to a call", "<=", 50, during - alone);
  for (const opened of [flooder, tab]) await opened.close();
}

const WORKLOADS = [
  ...RACES.map(({ workload }) => workload),
  "decision",
  "calls",
  "handles",
  "bytes",
  "flood",
];

export async function warmRows(browser: Browser, server: TestServer): Promise<void> {
  if (!WORKLOADS.some(isWanted)) return;
  const html = `<script src="${server.script("e2e/bench/page.ts")}"></script>`;
  const [url, otherUrl] = [server.page({ html }), server.page({ html, host: "b.localhost" })];
  const driver = await launch(browser, await builtExtension("../bench/extension", BROWSERS[browser]));
  try {
    const tab = await driver.open(url);
    await race(browser, tab);
    if (isWanted("decision")) {
      const decide = (key: string): Promise<number> =>
        driver.background.evaluate((count) => timeDecision(count), key === "10 rules" ? 10 : 10_000);
      const time = await interleave("A decision", browser, ["10 rules", "10,000 rules"], 11, decide);
      report.target(
        "A decision among 10,000 rules",
        browser,
        "# × one among 10",
        "<=",
        2,
        time["10,000 rules"] / time["10 rules"],
      );
    }
    await scale(browser, tab, driver);
    if (isWanted("flood")) await fairness(browser, driver, { url, otherUrl });
  } finally {
    await driver.close();
  }
}
