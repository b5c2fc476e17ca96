// Bundles an extension's entries with the project's own Vite config, so that its plugins and aliases apply.
import { basename, isAbsolute } from "node:path";
import {
  build,
  type BuildOptions,
  type Plugin,
  type ResolvedConfig,
  type Rolldown,
  type UserConfig,
} from "vite";
import type { Bundler } from "../../build/sources.js";

const ENTRY_PLUGIN = "cowbridge:entry";

/** Whether a config is that of a build which was started here. */
export const isEntryBuild = ({ plugins = [] }: UserConfig): boolean =>
  plugins.some((plugin) => (plugin as Plugin | undefined)?.name === ENTRY_PLUGIN);

/** `used` is told of each file that a build reads, even one that then fails. */
export function viteBundler(project: ResolvedConfig, used: (file: string) => void): Bundler {
  const isServing = project.command === "serve";

  function run(root: string, options: BuildOptions, define = {}): ReturnType<typeof build> {
    const entry: Plugin = {
      name: ENTRY_PLUGIN,
      config: {
        order: "post",
        handler(config) {
          const { target = "es2022", minify = !isServing, sourcemap = isServing } = config.build ?? {};
          // Replaced, not merged: the project's own inputs and outputs are its page's.
          Object.assign(config, {
            root,
            base: "/",
            publicDir: false,
            envDir: project.envDir,
            define: { ...define, ...config.define },
            build: { target, minify, sourcemap: !!sourcemap && "inline", emptyOutDir: false, ...options },
          } satisfies UserConfig);
        },
      },
      load: { order: "pre", handler: (id) => void (isAbsolute(id) && used(id.split("?")[0]!)) },
    };
    return build({
      ...project.inlineConfig,
      configFile: project.configFile ?? false,
      mode: project.mode,
      logLevel: project.logLevel === "silent" ? "silent" : "warn",
      plugins: [...(project.inlineConfig.plugins ?? []), entry],
    });
  }

  return {
    scripts: /\.(?:m?[jt]s|[jt]sx)$/,
    async script(entry) {
      const options: BuildOptions = {
        write: false,
        // A script's styles go inside it.
        cssCodeSplit: true,
        lib: { entry, formats: ["iife"], name: "unused", fileName: basename(entry) },
        rolldownOptions: { preserveEntrySignatures: false, output: { strict: true } },
      };
      // Vite leaves this alone in a library, and a browser has no `process`.
      const define = {
        "process.env.NODE_ENV": JSON.stringify(project.isProduction ? "production" : "development"),
      };
      const [result] = (await run(project.root, options, define)) as [Rolldown.RolldownOutput];
      return result.output[0].code;
    },
    async pages(root, pages, outDir) {
      await run(root, { outDir, modulePreload: false, rolldownOptions: { input: pages } });
    },
  };
}
