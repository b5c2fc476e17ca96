import { dirname } from "node:path";
import { build, mergeConfig, type InlineConfig, type Rolldown } from "vite";
import shared from "../../vite.config.js";

function viteBuild(config: InlineConfig): ReturnType<typeof build> {
  return build(mergeConfig({ ...shared, configFile: false, envDir: false }, config));
}

export interface ScriptOptions {
  /** The global that receives the entry's exports. */
  global?: string;
  minify?: boolean;
}

/** Bundles a source file and its imports as one classic script, which every extension context can load. */
export async function bundleScript(entry: string, options: ScriptOptions = {}): Promise<string> {
  const [result] = (await viteBuild({
    root: dirname(entry),
    build: {
      write: false,
      minify: options.minify ?? false,
      lib: { entry, formats: ["iife"], name: options.global ?? "unused" },
      rolldownOptions: {
        // A script that was given no global must leave none in a page.
        preserveEntrySignatures: options.global ? "strict" : false,
        output: { strict: true },
      },
    },
  })) as [Rolldown.RolldownOutput];
  return result.output[0].code;
}

/** Bundles HTML pages with their scripts and styles. Each keeps its path below `root`. */
export async function bundlePages(root: string, pages: string[], outDir: string): Promise<void> {
  await viteBuild({ root, build: { outDir, rolldownOptions: { input: pages } } });
}
