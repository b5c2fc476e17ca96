// A stopped background and a reloaded page. Each contender has its own extension, so that none loads another's code.
import type { Driver, Tab } from "../../harness/driver.js";
import type { TestServer } from "../../harness/server.js";
import { type Browser, isWanted, launch, mediansOf, interleave, report, sampleInTurn } from "../measure.js";
import { minified, minifiedExtension } from "../minified.js";
import type { Steps } from "./steps.js";

declare const steps: Steps;

const CONTENDERS = {
  cowbridge: { library: "cowbridge", content: "entries/relay", lane: true },
  "cowbridge, relay only": { library: "cowbridge", content: "entries/relay", lane: false },
  "bare relay, batched": { library: "bare", content: "cold/usual-relay", lane: false },
  // What the size of a script costs by itself.
  "the same, beside unused code": {
    library: "bare",
    content: "cold/usual-relay",
    lane: false,
    unused: "cold/cowbridge-background",
  },
  Comlink: { library: "comlink", content: "cold/usual-relay", lane: false },
};

type Name = keyof typeof CONTENDERS;

interface Running {
  driver: Driver;
  tab: Tab;
  url: string;
}

async function start(browser: Browser, server: TestServer, name: Name): Promise<Running> {
  const { library, content, ...rest } = CONTENDERS[name];
  const scripts = { background: `cold/${library}-background`, content: { "http://*/*": [content] }, ...rest };
  const driver = await launch(browser, await minifiedExtension(browser, scripts));
  const code = await minified(`cold/${library}-page`);
  // Not a data: URL, which Firefox would copy into each timer, message and stack.
  const url = server.page({
    html: `<script src="${server.code(code)}"></script>`,
  });
  return { driver, url, tab: await driver.open(url) };
}

/** Gives the times of the first call and of the first burst. */
async function wake({ driver, tab, url }: Running): Promise<[first: number, burst: number]> {
  await tab.goto("about:blank");
  await driver.stopBackground();
  await tab.goto(url);
  return tab.evaluate(() => steps.wake());
}

function judge(work: string, browser: Browser, medians: Record<Name, number>, faster: number): void {
  if (browser !== "Chromium") return;
  for (const ours of ["cowbridge", "cowbridge, relay only"] as const) {
    const label = ours === "cowbridge" ? work : `${work}, relay only`;
    const speedOf = (name: Name): number => medians.Comlink / medians[name];
    const [speed, control] = [speedOf(ours), speedOf("bare relay, batched")];
    if (faster > 1) report.target(label, browser, "# × as fast as Comlink", ">=", faster, speed, control);
    else report.target(label, browser, "# × the time of Comlink", "<=", 1.08, 1 / speed, 1 / control);
  }
}

export async function coldRows(browser: Browser, server: TestServer): Promise<void> {
  if (!isWanted("wake") && !isWanted("laterBursts")) return;
  const names = (Object.keys(CONTENDERS) as Name[]).filter(
    (name) => browser === "Chromium" || !name.includes("relay only"),
  );
  const running = new Map<Name, Running>();
  try {
    for (const name of names) running.set(name, await start(browser, server, name));
    if (isWanted("wake")) {
      const samples = [...(await sampleInTurn(names, 21, (name) => wake(running.get(name)!)))];
      const works = [
        "The first result, waking the background",
        "The first 1,000 calls of a fresh background",
      ];
      for (const [index, work] of works.entries()) {
        const times = samples.map(([name, pairs]) => [name, pairs.map((pair) => pair[index]!)] as const);
        judge(work, browser, mediansOf(work, browser, times), index === 0 ? 1 : 8);
      }
    }
    if (isWanted("laterBursts")) {
      const work = "Its second to sixth bursts";
      const medians = await interleave(work, browser, names, 5, async (name) => {
        await wake(running.get(name)!);
        return running.get(name)!.tab.evaluate(() => steps.laterBursts());
      });
      judge(work, browser, medians, 20);
    }
  } finally {
    for (const { driver } of running.values()) await driver.close();
  }
}
