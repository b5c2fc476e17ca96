import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import type { Alias, Plugin, UserConfig } from "vite";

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

/** As CommonJS, each of the polyfill's members would be copied, which has Chromium set up every API at each start. */
const polyfillAsModule: Plugin = {
  name: "polyfill-as-module",
  transform: {
    filter: { id: /webextension-polyfill\/dist\/browser-polyfill\.js$/ },
    handler: (code) => `const module = {}, exports = {};\n${code}\nexport default module.exports;`,
  },
};

/** What every bundle shares. scripts/build adds the entries. */
export default {
  logLevel: "warn",
  publicDir: false,
  resolve: { alias },
  plugins: [polyfillAsModule],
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
