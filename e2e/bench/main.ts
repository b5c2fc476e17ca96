// `npm run bench [chromium|firefox] [workload…]`. docs/benchmarks.md gives the method.
import { execFileSync } from "node:child_process";
import { cpus, totalmem } from "node:os";
import { findBrowser } from "../../scripts/browsers/find.js";
import { builtExtension } from "../harness/builds.js";
import { type ChromiumDriver, launchChromium } from "../harness/chromium.js";
import type { Driver, Tab } from "../harness/driver.js";
import { launchFirefox } from "../harness/firefox.js";
import globalSetup from "../harness/global-setup.js";
import { startServer } from "../harness/server.js";
import type { Name } from "./contenders.js";
import type { bench as pageApi, Workload } from "./page.js";
import type { SamplePart } from "./parts/caller.js";
import { PART_PEERS, PART_RACES, RACES } from "./races.js";
import { Report, summarize } from "./report.js";
import { gzippedSize } from "./size.js";

declare const bench: typeof pageApi;
declare const samplePart: SamplePart;
declare function timeDecision(rules: number): number;

type Browser = "Chromium" | "Firefox";

const BROWSERS = { Chromium: "chromium", Firefox: "firefox" } as const;
const WARM_UPS = 3;

const words = process.argv.slice(2);
const workloads = words.filter((word) => word !== "chromium" && word !== "firefox");
const isWanted = (workload: string): boolean => workloads.length === 0 || workloads.includes(workload);
const report = new Report();

/** Samples each contender once a round, starting with another each time, and gives their medians. */
async function interleave<Key extends string>(
  work: string,
  browser: Browser,
  keys: readonly Key[],
  rounds: number,
  sample: (key: Key) => Promise<number>,
  unit?: "memory",
): Promise<Record<Key, number>> {
  const samples = new Map(keys.map((key) => [key, [] as number[]]));
  for (let round = -WARM_UPS; round < rounds; round++) {
    for (let turn = 0; turn < keys.length; turn++) {
      const key = keys.at((round + turn) % keys.length)!;
      const value = await sample(key);
      if (round >= 0) samples.get(key)!.push(value);
    }
  }
  for (const [key, values] of samples) report.figure(work, key, browser, summarize(values), unit);
  return Object.fromEntries(keys.map((key) => [key, summarize(samples.get(key)!).median])) as Record<
    Key,
    number
  >;
}

const sampleIn = (tab: Tab, workload: Workload, name: Name, size = 0): Promise<number> =>
  tab.evaluate((args) => bench.sample(...args), [workload, name, size] as [Workload, Name, number]);

async function race(browser: Browser, tab: Tab): Promise<void> {
  for (const { work, workload, rounds, contenders, targets } of RACES.filter(({ workload }) =>
    isWanted(workload),
  )) {
    const medians = await interleave(work, browser, contenders[browser], rounds, (name) =>
      sampleIn(tab, workload, name),
    );
    for (const { ours = "cowbridge", peer, faster, within, only } of targets) {
      if (only && only !== browser) continue;
      const label = ours === "cowbridge" ? work : `${work}, relay only`;
      if (faster)
        report.target(label, browser, `# × as fast as ${peer}`, ">=", faster, medians[peer] / medians[ours]);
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
    report.target(work, browser, "# × the time", "<=", 12, time[large]! / time[small]!);
    const bare = browser === "Chromium" ? "bare lane, batched" : "bare relay, batched";
    if (kind === "calls") await timeOf(`${work}, bare and batched`, bare);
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

async function run(browser: Browser, url: string, otherUrl: string): Promise<void> {
  const folder = await builtExtension("../bench/extension", BROWSERS[browser]);
  const driver = await (browser === "Chromium" ? launchChromium : launchFirefox)(folder, true);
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
    if (isWanted("load")) {
      await interleave(
        "Content script, in a page that never connects",
        browser,
        ["`startContent`", "and again with 100 rules"],
        11,
        async (key) => {
          await tab.goto(url);
          const mark = key === "`startContent`" ? "plain" : "ruled";
          return tab.evaluate((name) => Number(document.documentElement.dataset[name]), mark);
        },
      );
    }
    if (isWanted("flood")) await fairness(browser, driver, { url, otherUrl });
  } finally {
    await driver.close();
  }
}

/** The popup's page is opened in a tab, since a real popup closes when it loses the focus. */
async function raceParts(browser: Browser, url: string): Promise<void> {
  const races = PART_RACES.filter(({ workload }) => isWanted(workload));
  if (races.length === 0) return;
  const folder = await builtExtension("../bench/parts", BROWSERS[browser]);
  const driver = await (browser === "Chromium" ? launchChromium : launchFirefox)(folder, true);
  try {
    for (const { work, from, calls, rounds } of races) {
      const tab = await driver.open(from === "popup" ? driver.extension.url("popup.html") : url);
      const { evaluate } = from === "popup" ? tab : tab.content;
      const medians = await interleave(work, browser, ["cowbridge", ...PART_PEERS] as const, rounds, (name) =>
        evaluate((args) => samplePart(...args), [name, calls] as Parameters<SamplePart>),
      );
      const best = Math.min(...PART_PEERS.map((peer) => medians[peer]));
      if (calls === 1)
        report.target(work, browser, "# × the time of the best peer", "<=", 1.1, medians.cowbridge / best);
      else report.target(work, browser, "# × as fast as the best peer", ">=", 15, best / medians.cowbridge);
      await tab.close();
    }
  } finally {
    await driver.close();
  }
}

const cleanUp = globalSetup();
const server = await startServer();
try {
  const html = `<script src="${server.script("e2e/bench/page.ts")}"></script>`;
  const [url, otherUrl] = [server.page({ html }), server.page({ html, host: "b.localhost" })];
  const named = (Object.keys(BROWSERS) as Browser[]).filter((browser) => words.includes(BROWSERS[browser]));
  const browsers = named.length > 0 ? named : (Object.keys(BROWSERS) as Browser[]);
  for (const browser of browsers) {
    await run(browser, url, otherUrl);
    await raceParts(browser, server.page());
  }
  if (isWanted("size"))
    report.target(
      "A page that imports `createClient`",
      "",
      "# kB, minified and gzipped",
      "<=",
      15,
      await gzippedSize("page"),
    );
  const versions = browsers.map((browser) =>
    execFileSync(findBrowser(BROWSERS[browser]), ["--version"], { stdio: "pipe" }).toString().trim(),
  );
  console.log(
    `${versions.join("; ")}; ${cpus().length} × ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB\n\n${report}`,
  );
} finally {
  await server.close();
  cleanUp();
}
