import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { bundleScript } from "./bundle.js";

const LANE_SOURCE = fileURLToPath(new URL("../../extension/content/relay/lane-frame.ts", import.meta.url));

/** Writes lane.html and lane.js: the frame through which a page gets a port straight to the background. */
export async function writeLane(outDir: string): Promise<void> {
  await writeFile(join(outDir, "lane.js"), await bundleScript(LANE_SOURCE));
  await writeFile(
    join(outDir, "lane.html"),
    '<!doctype html>\n<meta charset="utf-8" />\n<script src="lane.js"></script>\n',
  );
}
