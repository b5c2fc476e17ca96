// From the repository's root: npx tsx docs/examples/page-xrays/build.ts
import { buildExtension } from "../../../scripts/build/extension.js";

for (const browser of ["chromium", "firefox"] as const) {
  const outDir = `dist/examples/page-xrays/${browser}`;
  await buildExtension({ manifest: "docs/examples/page-xrays/manifest.json", outDir, browser });
  console.log(`Built ${outDir}`);
}
