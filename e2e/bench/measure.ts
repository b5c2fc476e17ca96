// What every row shares: which browsers and workloads were asked for, the sampling, and the report.
import { launchChromium } from "../harness/chromium.js";
import type { Driver } from "../harness/driver.js";
import { launchFirefox } from "../harness/firefox.js";
import { Report, summarize } from "./report.js";

export type Browser = "Chromium" | "Firefox";

export const BROWSERS = { Chromium: "chromium", Firefox: "firefox" } as const;
const WARM_UPS = 3;

const words = process.argv.slice(2);
const workloads = words.filter((word) => word !== "chromium" && word !== "firefox");
const named = (Object.keys(BROWSERS) as Browser[]).filter((browser) => words.includes(BROWSERS[browser]));

export const browsers = named.length > 0 ? named : (Object.keys(BROWSERS) as Browser[]);
export const isWanted = (workload: string): boolean => workloads.length === 0 || workloads.includes(workload);
export const report = new Report();

export const launch = (browser: Browser, folder: string): Promise<Driver> =>
  (browser === "Chromium" ? launchChromium : launchFirefox)(folder, true);

/** Samples each contender once a round, starting with another each time. */
export async function sampleInTurn<Key extends string, Sample>(
  keys: readonly Key[],
  rounds: number,
  sample: (key: Key) => Promise<Sample>,
): Promise<Map<Key, Sample[]>> {
  const samples = new Map(keys.map((key) => [key, [] as Sample[]]));
  for (let round = -WARM_UPS; round < rounds; round++) {
    for (let turn = 0; turn < keys.length; turn++) {
      const key = keys.at((round + turn) % keys.length)!;
      const value = await sample(key);
      if (round >= 0) samples.get(key)!.push(value);
    }
  }
  return samples;
}

/** Reports each contender's samples, and gives their medians. */
export function mediansOf<Key extends string>(
  work: string,
  browser: Browser,
  samples: Iterable<readonly [Key, readonly number[]]>,
  unit?: "memory",
): Record<Key, number> {
  const medians = {} as Record<Key, number>;
  for (const [key, values] of samples) {
    const summary = summarize(values);
    report.figure(work, key, browser, summary, unit);
    medians[key] = summary.median;
  }
  return medians;
}

export async function interleave<Key extends string>(
  work: string,
  browser: Browser,
  keys: readonly Key[],
  rounds: number,
  sample: (key: Key) => Promise<number>,
  unit?: "memory",
): Promise<Record<Key, number>> {
  return mediansOf(work, browser, await sampleInTurn(keys, rounds, sample), unit);
}
