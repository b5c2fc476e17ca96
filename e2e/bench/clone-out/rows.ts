// Copying a page's data into the content script.
import { builtExtension } from "../../harness/builds.js";
import { BROWSERS, type Browser, interleave, launch, report } from "../measure.js";
import type { SampleCopy } from "./content.js";

declare const sampleCopy: SampleCopy;

export async function cloneOutRows(browser: Browser, url: string): Promise<void> {
  const driver = await launch(browser, await builtExtension("../bench/clone-out", BROWSERS[browser]));
  try {
    const tab = await driver.open(url);
    await tab.evaluate(() => {
      const records = Array.from({ length: 1000 }, (_, id) => ({
        id,
        title: `Record ${id}`,
        done: id % 2 === 0,
        tags: ["a", "b"],
      }));
      Object.assign(globalThis, { records });
    });
    const work = "1,000 records out of the page";
    const times = await interleave(work, browser, ["`cloneOut`", "JSON"] as const, 21, (name) =>
      tab.content.evaluate((each) => sampleCopy(each), name),
    );
    report.target(work, browser, "# × the time of JSON", "<=", 5, times["`cloneOut`"] / times.JSON);
  } finally {
    await driver.close();
  }
}
