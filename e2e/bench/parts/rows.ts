// Calls from the extension's own parts to its background.
import { builtExtension } from "../../harness/builds.js";
import { BROWSERS, type Browser, interleave, isWanted, launch, report } from "../measure.js";
import { PART_PEERS, PART_RACES } from "../races.js";
import type { SamplePart } from "./caller.js";

declare const samplePart: SamplePart;

/** The popup's page is opened in a tab, since a real popup closes when it loses the focus. */
export async function partRows(browser: Browser, url: string): Promise<void> {
  const races = PART_RACES.filter(({ workload }) => isWanted(workload));
  if (races.length === 0) return;
  const folder = await builtExtension("../bench/parts", BROWSERS[browser]);
  const driver = await launch(browser, folder);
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
