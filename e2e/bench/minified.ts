// Minified bundles, as an author ships them, for the rows in which a script's size counts.
import { appendFile, mkdtemp, writeFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { bundleScript } from "../../scripts/build/bundle.js";
import { writeLane } from "../../scripts/build/lane.js";
import { manifestFor } from "../../scripts/build/manifest.js";
import { BROWSERS, type Browser } from "./measure.js";

/** `entry` is a path from this folder, with no ending. */
export const minified = (entry: string): Promise<string> =>
  bundleScript(fileURLToPath(new URL(`${entry}.ts`, import.meta.url)), { minify: true });

export interface Scripts {
  background: string;
  /** For each match pattern, its content scripts. */
  content: Record<string, string[]>;
  lane?: boolean;
  /** An entry that the background carries and never runs. */
  unused?: string | undefined;
}

/** Gives the extension's folder, which is removed when the run ends. */
export async function minifiedExtension(
  browser: Browser,
  { background, content, lane, unused }: Scripts,
): Promise<string> {
  const folder = await mkdtemp(join(process.env.COWBRIDGE_E2E_BUILDS!, "minified-"));
  const fileOf = (entry: string): string => `${basename(entry)}.js`;
  for (const entry of new Set([background, ...Object.values(content).flat()]))
    await writeFile(join(folder, fileOf(entry)), await minified(entry));
  if (unused)
    await appendFile(join(folder, fileOf(background)), `;self.unused = () => {${await minified(unused)}\n};`);
  if (lane) await writeLane(folder);
  const manifest = manifestFor(BROWSERS[browser], {
    manifest_version: 3,
    name: `bench ${basename(background)}`,
    version: "1.0",
    background: { service_worker: fileOf(background) },
    content_scripts: Object.entries(content).map(([pattern, entries]) => ({
      matches: [pattern],
      js: entries.map(fileOf),
      run_at: "document_start",
    })),
    ...(lane && { web_accessible_resources: [{ resources: ["lane.html"], matches: ["http://*/*"] }] }),
  });
  await writeFile(join(folder, "manifest.json"), JSON.stringify(manifest));
  return folder;
}
