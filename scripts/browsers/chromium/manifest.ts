import { createHash } from "node:crypto";
import { existsSync, readFileSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { parseManifest } from "../../build/manifest-text.js";

export type Manifest = chrome.runtime.ManifestV3;

export function readManifest(folder: string): Manifest {
  const path = join(folder, "manifest.json");
  if (!existsSync(path)) {
    throw new Error(`Found no manifest.json in ${folder}. Name the folder of a built, unpacked extension.`);
  }
  const manifest = parseManifest(readFileSync(path, "utf8"), path);
  if (manifest.manifest_version !== 3) throw new Error(`${folder} is not a Manifest V3 extension.`);
  return manifest as Manifest;
}

/** Whether the manifest names a permission, as required or as optional. */
export function mayHave({ permissions, optional_permissions }: Manifest, name: string): boolean {
  return [permissions, optional_permissions].flat().some((listed) => listed === name);
}

/** The `key` that gives any folder the id of this one. An id is a hash of the key, or else of the path. */
export function keyOf(folder: string): string {
  const { key } = readManifest(folder);
  if (typeof key === "string") return key.replace(/-----[^-]+-----|\s/g, "");
  const path = realpathSync.native(folder);
  if (process.platform !== "win32") return Buffer.from(path).toString("base64");
  return Buffer.from(path.charAt(0).toUpperCase() + path.slice(1), "utf16le").toString("base64");
}

export function idOf(key: string): string {
  const digits = createHash("sha256").update(key, "base64").digest("hex").slice(0, 32);
  return digits.replace(/./g, (digit) => "abcdefghijklmnop".charAt(parseInt(digit, 16)));
}
