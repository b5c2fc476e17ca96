import { cowbridge } from "cowbridge/vite";
import { defineConfig } from "vite";

export default defineConfig({
  root: "page",
  build: { outDir: "../dist", emptyOutDir: true },
  plugins: [
    cowbridge({ name: "notes", manifest: "extension/manifest.json", matches: ["http://localhost/*"] }),
  ],
});
