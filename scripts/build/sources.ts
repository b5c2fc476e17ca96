// Turns a manifest that names sources into a folder that a browser can load.
import { existsSync } from "node:fs";
import { cp, mkdir, readdir, readFile, rm, writeFile } from "node:fs/promises";
import { dirname, join, posix, resolve, sep } from "node:path";
import { mapFiles, type Manifest } from "./manifest.js";
import { parseManifest } from "./manifest-text.js";

export interface Bundler {
  /** Which files `script` is for. The rest are copied. */
  readonly scripts: RegExp;
  /** One classic script, which every extension context can load. */
  script(entry: string): Promise<string>;
  /** Each page keeps its path below `root`. */
  pages(root: string, pages: string[], outDir: string): Promise<void>;
}

export interface Sources {
  readonly root: string;
  /** With the names that the files will have. */
  readonly manifest: Manifest;
  /** Relative to `root`. */
  readonly files: readonly string[];
}

const isPage = (file: string): boolean => file.endsWith(".html");

/** A source above the manifest's folder still has to land inside the extension. */
const outputName = (file: string): string =>
  posix
    .normalize(file)
    .replaceAll("../", "up/")
    .replace(/\.(?:m?ts|[jt]sx)$/, ".js");

export async function readManifest(path: string): Promise<Manifest> {
  const text = await readFile(path, "utf8").catch((cause: Error) => {
    throw new Error(`Cannot read ${path}: ${cause.message}`, { cause });
  });
  return parseManifest(text, path);
}

/** `isProvided` picks the files that the caller will put in place itself. */
export async function readSources(path: string, isProvided: (file: string) => boolean): Promise<Sources> {
  const root = dirname(resolve(path));
  const files = new Set<string>();
  const manifest = mapFiles(await readManifest(path), (file) => {
    // A pattern names no one file: list what it covers under extra_entries.
    if (file.includes("*") || isProvided(file)) return file;
    files.add(file);
    return outputName(file);
  });
  if (manifest.default_locale && !isProvided("_locales")) files.add("_locales");
  for (const file of files) {
    if (!existsSync(join(root, file))) throw new Error(`${path} names ${file}, which is missing.`);
    if (isPage(file) && posix.normalize(file).startsWith("../"))
      throw new Error(`${path} names the page ${file}, which is outside its folder.`);
  }
  return { root, manifest, files: [...files] };
}

export async function writeFileIn(folder: string, file: string, text: string): Promise<void> {
  await mkdir(dirname(join(folder, file)), { recursive: true });
  await writeFile(join(folder, file), text);
}

export const writeManifest = (folder: string, manifest: Manifest): Promise<void> =>
  writeFileIn(folder, "manifest.json", `${JSON.stringify(manifest, null, 2)}\n`);

/** Leaves only the manifest in a folder that is empty or holds an earlier build. */
export async function startBuild(outDir: string, { root }: Sources, manifest: Manifest): Promise<void> {
  const held = existsSync(outDir) ? await readdir(outDir) : [];
  if ((root + sep).startsWith(outDir + sep) || (held.length > 0 && !held.includes("manifest.json"))) {
    throw new Error(`Will not replace ${outDir}: it holds something other than a built extension.`);
  }
  await rm(outDir, { recursive: true, force: true });
  // Written first, so that a build that fails half-way can still be told from someone's own folder.
  await writeManifest(outDir, manifest);
}

/** Each file keeps its path below the manifest, with .ts turned into .js. */
export async function emitSources({ root, files }: Sources, outDir: string, bundler: Bundler): Promise<void> {
  const pages = files.filter(isPage).map((page) => join(root, page));
  const emit = async (file: string): Promise<void> =>
    bundler.scripts.test(file)
      ? writeFileIn(outDir, outputName(file), await bundler.script(join(root, file)))
      : cp(join(root, file), join(outDir, outputName(file)), { recursive: true });
  // All end before a failure is reported, so that none writes into the next build.
  const results = await Promise.allSettled([
    pages.length > 0 && bundler.pages(root, pages, outDir),
    ...files.filter((file) => !isPage(file)).map(emit),
  ]);
  for (const result of results) if (result.status === "rejected") throw result.reason;
}
