// Writes the extension: whole, from a manifest that names sources, or as an addition to another plugin's build.
import { existsSync } from "node:fs";
import { cp } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { BrowserName } from "../../browsers/find.js";
import { type Manifest, manifestFor } from "../../build/manifest.js";
import {
  type Bundler,
  emitSources,
  readManifest,
  readSources,
  startBuild,
  writeFileIn,
  writeManifest,
} from "../../build/sources.js";
import { addedEntries, addedFiles } from "../additions.js";
import type { Settings } from "../options.js";
import { permissionWarnings } from "../permissions.js";

async function complete(folder: string, manifest: Manifest, settings: Settings, browser: BrowserName) {
  for (const [file, text] of await addedFiles(settings, browser)) await writeFileIn(folder, file, text);
  await writeManifest(folder, { ...manifest, ...addedEntries(manifest, settings, browser) });
}

/** Writes `outDir/chromium` and `outDir/firefox`, and gives the warnings. */
export async function buildFromSources(
  manifestPath: string,
  outDir: string,
  settings: Settings,
  bundler: Bundler,
): Promise<string[]> {
  const publicDir = join(dirname(manifestPath), "public");
  const sources = await readSources(manifestPath, (file) => existsSync(join(publicDir, file)));
  const { manifest } = sources;
  const background = manifest.background as { service_worker?: string } | undefined;
  if (manifest.manifest_version !== 3 || (background && !background.service_worker)) {
    throw new Error(
      `Write ${manifestPath} for Chromium, with "manifest_version": 3 and any background as a "service_worker". Firefox's is made from it.`,
    );
  }

  const folderOf = (browser: BrowserName): string => join(outDir, browser);
  await startBuild(folderOf("chromium"), sources, manifest);
  await startBuild(folderOf("firefox"), sources, manifest);
  if (existsSync(publicDir)) await cp(publicDir, folderOf("chromium"), { recursive: true });
  await emitSources(sources, folderOf("chromium"), bundler);
  await cp(folderOf("chromium"), folderOf("firefox"), { recursive: true });
  for (const browser of ["chromium", "firefox"] as const)
    await complete(folderOf(browser), manifestFor(browser, manifest), settings, browser);
  return [...settings.warnings, ...permissionWarnings(manifest, settings, "chromium")];
}

/** Adds to the extension in `outDir`, whose manifest says which browser it is for. Gives the warnings. */
export async function addToBuild(outDir: string, settings: Settings): Promise<string[]> {
  const path = join(outDir, "manifest.json");
  if (!existsSync(path)) {
    throw new Error(
      `The build wrote no ${path}. To have cowbridge build the extension, give it manifest: "path/to/manifest.json".`,
    );
  }
  const manifest = await readManifest(path);
  const browser = (manifest.background as Manifest | undefined)?.service_worker ? "chromium" : "firefox";
  await complete(outDir, manifest, settings, browser);
  return [...settings.warnings, ...permissionWarnings(manifest, settings, browser)];
}
