import { existsSync } from "node:fs";
import { cp, mkdtemp, readFile, rename, writeFile } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { BrowserName } from "../../scripts/browsers/find.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));

function buildsFolder(): string {
  const builds = process.env.COWBRIDGE_E2E_BUILDS;
  if (!builds)
    throw new Error("The Playwright config must name e2e/harness/global-setup.ts as its globalSetup.");
  return builds;
}

/** Whether other workers may be using this folder too. */
export const isSharedBuild = (folder: string): boolean =>
  dirname(folder) === process.env.COWBRIDGE_E2E_BUILDS;

/** A copy that the caller may change. It is removed when the run ends. */
export async function copyOf(folder: string): Promise<string> {
  const copy = await mkdtemp(join(buildsFolder(), "copy-"));
  await cp(folder, copy, { recursive: true });
  return copy;
}

/** The folder that `build` filled, in this worker or an earlier one of the run. */
async function oncePerRun(key: string, build: (folder: string) => Promise<void>): Promise<string> {
  const builds = buildsFolder();
  const folder = join(builds, encodeURIComponent(key));
  if (existsSync(folder)) return folder;
  const draft = await mkdtemp(join(builds, "draft-"));
  await build(draft);
  await rename(draft, folder).catch((error: unknown) => {
    // Another worker may have finished the same build first.
    if (!existsSync(folder)) throw error;
  });
  return folder;
}

/** The built folder of e2e/extensions/<name>, or of the installable extension for "app". */
export function builtExtension(name: string, browser: BrowserName): Promise<string> {
  const manifest = join(name === "app" ? ROOT : resolve(ROOT, "e2e/extensions", name), "manifest.json");
  return oncePerRun(`${name}-${browser}`, async (outDir) => {
    // Vite is slow to load, and most workers find their builds made.
    const { buildExtension } = await import("../../scripts/build/extension.js");
    await buildExtension({ manifest, outDir, browser });
  });
}

/** The text of a source file's bundle. A relative path starts at the repository's root. */
export async function builtScript(path: string, global?: string): Promise<string> {
  const folder = await oncePerRun(`${path}-${global}`, async (outDir) => {
    const { bundleScript } = await import("../../scripts/build/bundle.js");
    await writeFile(join(outDir, "script.js"), await bundleScript(resolve(ROOT, path), { global }));
  });
  return readFile(join(folder, "script.js"), "utf8");
}
