// The WXT module: `modules: ["cowbridge/wxt"]`, with its options under the config's `cowbridge` key.
import type {} from "wxt";
import type { WxtModule } from "wxt/modules";
import type { Manifest } from "../build/manifest.js";
import { addedEntries, addedFiles } from "./additions.js";
import { checkOptions, type Options, readSettings } from "./options.js";
import { permissionWarnings } from "./permissions.js";

export type CowbridgeOptions = Options;

declare module "wxt" {
  interface InlineConfig {
    cowbridge?: CowbridgeOptions;
  }
}

const cowbridge: WxtModule<CowbridgeOptions> = {
  name: "cowbridge",
  configKey: "cowbridge",
  setup(wxt, options = {}) {
    checkOptions(options);
    // Safari has no lane either.
    const browser = ["firefox", "safari"].includes(wxt.config.browser) ? "firefox" : "chromium";

    wxt.hooks.hook("build:publicAssets", async (_, files) => {
      const added = await addedFiles(await readSettings(options, wxt.config.root), browser);
      for (const [relativeDest, contents] of added) files.push({ relativeDest, contents });
    });
    wxt.hooks.hook("build:manifestGenerated", async (_, generated) => {
      const manifest = generated as Manifest;
      const settings = await readSettings(options, wxt.config.root);
      for (const warning of [...settings.warnings, ...permissionWarnings(manifest, settings, browser)])
        wxt.logger.warn(`cowbridge: ${warning}`);
      Object.assign(manifest, addedEntries(manifest, settings, browser));
    });
  },
};

export { cowbridge as default };
