import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { bundleScript } from "../../scripts/build/bundle.js";

/** Kilobytes of a file of this folder's `entries`, bundled whole, minified and gzipped. */
export async function gzippedSize(entry: string): Promise<number> {
  const code = await bundleScript(fileURLToPath(new URL(`entries/${entry}.ts`, import.meta.url)), {
    minify: true,
  });
  return gzipSync(code, { level: 9 }).length / 1000;
}
