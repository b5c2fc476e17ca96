// The size of each entry, bundled whole with a small program that uses it.
import { gzipSync } from "node:zlib";
import { report } from "./measure.js";
import { minified } from "./minified.js";

const ENTRIES = {
  "cowbridge/page: connect": "entries/connect",
  "cowbridge/page: createClient": "entries/create-client",
  "cowbridge/relay": "entries/relay",
  "cowbridge/client": "entries/own-client",
  "cowbridge/agent": "entries/agent",
  "cowbridge/content": "load/ruled",
  "cowbridge/background": "cold/cowbridge-background",
};

export async function sizeRows(): Promise<void> {
  for (const [name, entry] of Object.entries(ENTRIES)) {
    const code = await minified(entry);
    const [plain, gzipped] = [Buffer.byteLength(code) / 1000, gzipSync(code, { level: 9 }).length / 1000];
    report.size(name, plain, gzipped);
    const [, imported] = name.split("cowbridge/page: ");
    if (imported)
      report.target(
        `A page that imports \`${imported}\``,
        "",
        "# kB, minified and gzipped",
        "<=",
        15,
        gzipped,
      );
    if (name === "cowbridge/relay") report.target("`cowbridge/relay`", "", "# kB, minified", "<=", 15, plain);
  }
}
