// Packs the running copy of cowbridge. A project that holds the result installs anywhere, whatever that copy came from.
import { exec } from "node:child_process";
import { cp, mkdtemp, readdir, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { inPackage } from "../build/package.js";

export interface PackageJson {
  files: string[];
  devDependencies: Record<string, string>;
}

export const ownPackageJson = async (): Promise<PackageJson> =>
  JSON.parse(await readFile(inPackage("package.json"), "utf8")) as PackageJson;

/** Writes the tarball into `folder`, and gives its name. */
export async function packSelf(folder: string): Promise<string> {
  const own = await ownPackageJson();
  const copy = await mkdtemp(join(tmpdir(), "cowbridge-pack-"));
  try {
    for (const file of [...own.files, "LICENSE"])
      await cp(inPackage(file), join(copy, file), { recursive: true });
    // Without its scripts, since npm would run `prepare`, which needs the sources.
    await writeFile(join(copy, "package.json"), JSON.stringify({ ...own, scripts: undefined }, null, 2));
    await promisify(exec)("npm pack --silent --pack-destination .", { cwd: copy });
    const name = (await readdir(copy)).find((file) => file.endsWith(".tgz"))!;
    await cp(join(copy, name), join(folder, name));
    return name;
  } finally {
    await rm(copy, { recursive: true, force: true });
  }
}
