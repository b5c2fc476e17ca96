import { existsSync } from "node:fs";
import { cp, mkdir, readdir, readFile, rm, writeFile } from "node:fs/promises";
import { dirname, join, posix, resolve, sep } from "node:path";
import type { BrowserName } from "../browsers/find.js";
import { bundlePages, bundleScript } from "./bundle.js";
import { writeLane } from "./lane.js";
import { manifestFor, mapFiles, type Manifest } from "./manifest.js";

export interface ExtensionBuild {
  /** The path of a manifest.json whose entries name sources (.ts, .html), relative to itself. */
  manifest: string;
  /** Replaced whole, if it is empty or holds an earlier build. */
  outDir: string;
  browser: BrowserName;
}

const SCRIPT = /\.tsx?$/;
const LANE_FILES = ["lane.html", "lane.js"];

/** Builds an unpacked extension. Each file keeps its path below the manifest, with .ts turned into .js. */
export async function buildExtension(options: ExtensionBuild): Promise<void> {
  const root = dirname(resolve(options.manifest));
  const outDir = resolve(options.outDir);
  const files = new Set<string>();
  const manifest = mapFiles(await readManifest(options.manifest), (file) => {
    // A pattern names no one file: list what it covers under extra_entries.
    if (file.includes("*")) return file;
    files.add(file);
    return outputName(file);
  });
  const hasLane = files.has("lane.html");
  const sources = [...files].filter((file) => !(hasLane && LANE_FILES.includes(file)));
  if (manifest.default_locale) sources.push("_locales");
  for (const file of sources) {
    if (!existsSync(join(root, file)))
      throw new Error(`${options.manifest} names ${file}, which is missing.`);
    if (isPage(file) && posix.normalize(file).startsWith("../")) {
      throw new Error(`${options.manifest} names the page ${file}, which is outside its folder.`);
    }
  }

  await clear(outDir, root);
  // Written first, so that a build that fails half-way can still be told from someone's own folder.
  const text = JSON.stringify(manifestFor(options.browser, manifest), null, 2);
  await writeFile(join(outDir, "manifest.json"), `${text}\n`);
  const pages = sources.filter(isPage).map((page) => join(root, page));
  await Promise.all([
    bundlePages(root, pages, outDir),
    hasLane && writeLane(outDir),
    ...sources
      .filter((file) => !isPage(file))
      .map((file) => emit(join(root, file), join(outDir, outputName(file)))),
  ]);
}

const isPage = (file: string): boolean => file.endsWith(".html");

/** A source above the manifest's folder still has to land inside the extension. */
const outputName = (file: string): string =>
  posix.normalize(file).replaceAll("../", "up/").replace(SCRIPT, ".js");

async function readManifest(path: string): Promise<Manifest> {
  try {
    return JSON.parse(await readFile(path, "utf8")) as Manifest;
  } catch (cause) {
    throw new Error(`Cannot read ${path}: ${(cause as Error).message}`, { cause });
  }
}

async function clear(outDir: string, root: string): Promise<void> {
  const held = existsSync(outDir) ? await readdir(outDir) : [];
  if ((root + sep).startsWith(outDir + sep) || (held.length > 0 && !held.includes("manifest.json"))) {
    throw new Error(`Will not replace ${outDir}: it holds something other than a built extension.`);
  }
  await rm(outDir, { recursive: true, force: true });
  await mkdir(outDir, { recursive: true });
}

async function emit(source: string, target: string): Promise<void> {
  await mkdir(dirname(target), { recursive: true });
  if (SCRIPT.test(source)) await writeFile(target, await bundleScript(source));
  else await cp(source, target, { recursive: true });
}
