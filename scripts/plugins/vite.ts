// The Vite plugin. With `manifest` it builds the whole extension; without, it adds to one that is built otherwise.
import { existsSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import type { Plugin, ResolvedConfig, UserConfig } from "vite";
import { checkOptions, type Options, readSettings } from "./options.js";
import { isEntryBuild, viteBundler } from "./vite/bundler.js";
import { develop } from "./vite/dev.js";
import { addToBuild, buildFromSources } from "./vite/extension.js";

export interface CowbridgeOptions extends Options {
  /** A manifest for Chromium that names sources, such as `background.ts`. Both browsers' extensions are built from it. */
  manifest?: string;
  /** False keeps `vite` from starting Chromium with the extension. Default: true. */
  open?: boolean;
}

/** Stands in for the page of a project that is only an extension, since Vite needs an entry. */
const NO_PAGE = "virtual:cowbridge/no-page";

function hasPage({ root = ".", build = {} }: UserConfig): boolean {
  const input = build.lib || build.rolldownOptions?.input || build.rollupOptions?.input;
  return !!input || existsSync(resolve(root, "index.html"));
}

/** Paths in the options are relative to the config file. */
const folderOf = ({ configFile, root }: ResolvedConfig): string => (configFile ? dirname(configFile) : root);

function report({ logger }: ResolvedConfig, warnings: readonly string[]): void {
  for (const warning of warnings) logger.warn(`[cowbridge] ${warning}`);
}

function additionPlugin(options: CowbridgeOptions): Plugin {
  let config: ResolvedConfig;
  return {
    name: "cowbridge",
    apply: "build",
    configResolved: (resolved) => void (config = resolved),
    writeBundle: {
      order: "post",
      sequential: true,
      async handler() {
        const settings = await readSettings(options, folderOf(config));
        report(config, await addToBuild(resolve(config.root, config.build.outDir), settings));
      },
    },
  };
}

function extensionPlugin(options: CowbridgeOptions, manifest: string): Plugin {
  let config: ResolvedConfig;
  let servesPage: boolean;
  let outDir: string;
  let stop: (() => Promise<void>) | undefined;

  async function build(to: string, used: (file: string) => void): Promise<void> {
    const settings = await readSettings(options, folderOf(config));
    const path = resolve(folderOf(config), manifest);
    report(config, await buildFromSources(path, to, settings, viteBundler(config, used)));
  }

  return {
    name: "cowbridge",
    apply: (user) => !isEntryBuild(user) && !process.env.VITEST,
    config(user): UserConfig {
      servesPage = hasPage(user);
      outDir = user.build?.outDir ?? "dist";
      if (!servesPage) return { build: { write: false, rolldownOptions: { input: NO_PAGE } } };
      // Beside the extensions, so that publishing the site does not publish them.
      return { build: { outDir: join(outDir, "site") } };
    },
    configResolved: (resolved) => void (config = resolved),
    resolveId: (id) => (id === NO_PAGE ? `\0${id}` : undefined),
    load: (id) => (id === `\0${NO_PAGE}` ? "console.log();" : undefined),
    generateBundle: {
      order: "post",
      async handler() {
        const folder = resolve(config.root, outDir);
        await build(folder, (file) => this.addWatchFile(file));
        const shown = relative(process.cwd(), folder);
        config.logger.info(`[cowbridge] Built ${join(shown, "chromium")} and ${join(shown, "firefox")}`);
      },
    },
    configureServer(server) {
      const path = resolve(folderOf(config), manifest);
      const policy = options.policy === undefined ? [] : [resolve(folderOf(config), options.policy)];
      const inputs = [path, join(dirname(path), "public"), ...policy];
      stop = develop(server, {
        folder: dirname(path),
        inputs,
        build,
        hasPage: servesPage,
        opensBrowser: options.open ?? true,
      });
    },
    closeBundle: () => stop?.(),
  };
}

/** Gives an extension the relay, the lane and the agent, with their entries in the manifest. */
export function cowbridge(options: CowbridgeOptions): Plugin {
  checkOptions(options, { manifest: "string", open: "boolean" });
  return options.manifest === undefined
    ? additionPlugin(options)
    : extensionPlugin(options, options.manifest);
}
