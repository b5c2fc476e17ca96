import { cowbridge } from "cowbridge/vite";
import { defineConfig } from "vite";

export default defineConfig({
  plugins: [
    cowbridge({ name: "notes-ext", manifest: "extension/manifest.json", policy: "extension/policy.json" }),
  ],
});
