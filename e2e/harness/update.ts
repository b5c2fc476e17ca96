import { appendFile, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Evaluate } from "../../scripts/browsers/chromium/evaluate.js";
import { until } from "../../scripts/browsers/chromium/until.js";
import type { Installed } from "./driver.js";

interface Manifest {
  version: string;
  background: { service_worker?: string; scripts?: string[] };
}

/** Only a listener that is added as the background starts hears the event. */
const RECORDER = `
chrome.runtime.onInstalled.addListener(({ reason, previousVersion }) => {
  globalThis.harnessInstalled = { reason, previousVersion };
});
`;

/** Turns the extension in `folder` into its next version, whose background records `runtime.onInstalled`. */
export async function writeNextVersion(folder: string): Promise<void> {
  const path = join(folder, "manifest.json");
  const manifest = JSON.parse(await readFile(path, "utf8")) as Manifest;
  manifest.version = manifest.version.replace(/\d+$/, (last) => String(Number(last) + 1));
  await writeFile(path, JSON.stringify(manifest));
  const script = join(folder, manifest.background.service_worker ?? manifest.background.scripts![0]!);
  if (!(await readFile(script, "utf8")).endsWith(RECORDER)) await appendFile(script, RECORDER);
}

/** Waits for what the new version's background records. */
export function installedEvent(inBackground: Evaluate): Promise<Installed> {
  return until("runtime.onInstalled", () =>
    inBackground(() => (globalThis as { harnessInstalled?: Installed }).harnessInstalled),
  );
}
