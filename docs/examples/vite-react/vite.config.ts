import { defineConfig } from "vite";

// A content script cannot import, so each script is built by itself: `--mode` names it.
export default defineConfig(({ mode }) => ({
  publicDir: "extension/public",
  build: {
    emptyOutDir: mode === "background",
    lib: { entry: `extension/${mode}.ts`, formats: ["iife"], name: mode, fileName: () => `${mode}.js` },
  },
}));
