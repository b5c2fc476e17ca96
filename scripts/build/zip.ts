import { readdir, readFile, stat } from "node:fs/promises";
import { join, sep } from "node:path";
import { zipSync, type Zippable } from "fflate";

/** Sorted, and with one date, so that the same files give the same bytes. */
export async function zipOf(folder: string): Promise<Uint8Array> {
  const files: Zippable = {};
  for (const name of (await readdir(folder, { recursive: true })).sort()) {
    const path = join(folder, name);
    if ((await stat(path)).isFile()) files[name.replaceAll(sep, "/")] = await readFile(path);
  }
  return zipSync(files, { mtime: new Date(2000, 0, 1) });
}
