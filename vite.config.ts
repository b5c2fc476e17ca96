import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import type { Alias, UserConfig } from "vite";

const fromRoot = (path: string): string => fileURLToPath(new URL(path, import.meta.url));
const { exports } = JSON.parse(readFileSync(fromRoot("package.json"), "utf8")) as {
  exports: Record<string, unknown>;
};

/** "cowbridge/page" and its kin lead to the sources, so that no bundle waits for dist/lib or gets a stale one. */
const alias = Object.entries(exports).flatMap(([subpath, target]): Alias[] => {
  const source = /^\.\/dist\/lib\/(.+)\.js$/.exec(String(target))?.[1];
  if (!source) return [];
  return [{ find: new RegExp(`^cowbridge${subpath.slice(1)}$`), replacement: fromRoot(`${source}.ts`) }];
});

/** What every bundle shares. scripts/build adds the entries. */
export default {
  logLevel: "warn",
  publicDir: false,
  resolve: { alias },
  define: { "process.env.NODE_ENV": '"production"' },
  build: {
    target: "es2022",
    // People who install an extension should be able to read it.
    minify: false,
    modulePreload: false,
    emptyOutDir: false,
    reportCompressedSize: false,
  },
} satisfies UserConfig;
