import { resolve } from "node:path";
import type { BrowserName } from "../browsers/find.js";
import { bundlePages, bundleScript } from "./bundle.js";
import { writeLane } from "./lane.js";
import { manifestFor } from "./manifest.js";
import { emitSources, readSources, startBuild } from "./sources.js";

export interface ExtensionBuild {
  /** The path of a manifest.json whose entries name sources (.ts, .html), relative to itself. */
  manifest: string;
  /** Replaced whole, if it is empty or holds an earlier build. */
  outDir: string;
  browser: BrowserName;
}

/** Builds an unpacked extension from this repository's sources. Listing lane.html adds the lane's files. */
export async function buildExtension(options: ExtensionBuild): Promise<void> {
  const outDir = resolve(options.outDir);
  let hasLane = false;
  const sources = await readSources(options.manifest, (file) => {
    hasLane ||= file === "lane.html";
    return hasLane && ["lane.html", "lane.js"].includes(file);
  });
  await startBuild(outDir, sources, manifestFor(options.browser, sources.manifest));
  await Promise.all([
    emitSources(sources, outDir, { scripts: /\.tsx?$/, script: bundleScript, pages: bundlePages }),
    hasLane && writeLane(outDir),
  ]);
}
