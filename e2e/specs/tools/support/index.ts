import { compile } from "svelte/compiler";
import { build } from "vite";
import { expect, test as base } from "../../bridge/support/index.js";

export { expect };

const bundles = {};

const svelte = {
  name: "svelte",
  transform: (source, filename) =>
    filename.endsWith(".svelte") ? compile(source, { filename, dev: true }).js.code : undefined,
};

/** A development build: it pokes at state and props far more than a production build does. */
async function developmentBundle(file) {
  const [{ output }] = await build({
    configFile: false,
    logLevel: "error",
    plugins: [svelte],
    resolve: { conditions: ["module", "browser", "development"] },
    define: { "process.env.NODE_ENV": '"development"' },
    build: {
      write: false,
      minify: false,
      lib: { entry: `e2e/specs/tools/support/${file}`, formats: ["iife"], name: "unused" },
    },
  });
  // React reads stacks, whose every frame would otherwise hold the whole data: URL. That takes seconds in Firefox.
  return `${output[0].code}\n//# sourceURL=${file}`;
}

export const scriptTag = (code) =>
  `<script src="data:text/javascript;charset=utf-8;base64,${Buffer.from(code).toString("base64")}"></script>`;

export const test = base.extend({
  /** A page with a bundle, a bridge as `remote`, and a client as `client`. */
  visitDeveloping: ({ visit, hostName }, use) =>
    use(async (file) => {
      const code = await (bundles[file] ??= developmentBundle(file));
      const tab = await visit({ html: `<main></main>${scriptTag(code)}` });
      await tab.evaluate(
        (name) => void (globalThis.client = createClient({ name, timeout: 20_000 })),
        hostName,
      );
      return tab;
    }),
});
