// Builds the library into dist/lib, and the installable extension into dist/chromium and dist/firefox.
import { execFileSync } from "node:child_process";
import { cpSync, rmSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { bundleScript } from "./bundle.js";
import { buildExtension } from "./extension.js";
import { writeLane } from "./lane.js";

process.chdir(fileURLToPath(new URL("../..", import.meta.url)));

rmSync("dist/lib", { recursive: true, force: true });
execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "tsconfig.build.json"], {
  stdio: "inherit",
});
await writeLane("dist");
// For pages with no bundler.
writeFileSync(
  "dist/cowbridge.js",
  await bundleScript(resolve("page-sdk/index.ts"), { global: "cowbridge", minify: true }),
);
// For the plugins, which add the call that starts each.
for (const [file, entry] of [
  ["dist/relay.js", "extension/content/relay/index.ts"],
  ["dist/agent.js", "page-sdk/agent/index.ts"],
] as const) {
  writeFileSync(file, await bundleScript(resolve(entry), { global: "cowbridge", minify: true }));
}
// For `cowbridge init`.
rmSync("dist/starter", { recursive: true, force: true });
cpSync("docs/examples/starter", "dist/starter", { recursive: true });

for (const browser of ["chromium", "firefox"] as const) {
  await buildExtension({ manifest: "manifest.json", outDir: `dist/${browser}`, browser });
}
