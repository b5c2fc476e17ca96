// What cowbridge/vite and cowbridge/wxt add works in both browsers.
import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { startServer } from "../../harness/server.js";
import { expect, inBrowser, readJson, test, writeFiles } from "./project.js";

test.describe.configure({ timeout: 240_000 });

let server;
test.beforeAll(async () => void (server = await startServer()));
test.afterAll(() => server.close());

const policy = { version: 1, rules: [{ origins: ["http://a.localhost:*"], path: "echo", allow: ["call"] }] };
const HOST = `import { createHost } from "cowbridge/background";
const start = (mark) => {
  addEventListener("message", () => (globalThis.sawLane = true));
  createHost({ name: "x", policy: ${JSON.stringify(policy)} }).expose("echo", (value) => mark + value);
};`;

const echo = (tab) =>
  tab.evaluate(() =>
    (globalThis.client ??= cowbridge.createClient({ name: "x", timeout: 20_000 })).remote.echo("!"),
  );

async function expectLane(tab, { background }) {
  const isOpen = async () => {
    await tab.evaluate(async () => {
      for (let count = 0; count < 100; count++) await client.remote.echo("");
    });
    return background.evaluate(() => globalThis.sawLane);
  };
  await expect.poll(isOpen, { timeout: 30_000 }).toBe(true);
}

test("Vite builds an extension with no page, with the project's own config, and with the agent", async ({
  project,
}) => {
  const folder = await writeFiles(join(project.folder, "vite-whole"), {
    "vite.config.js": `import { cowbridge } from "cowbridge/vite";
      const mark = { name: "mark", resolveId: (id) => (id === "mark" ? id : null), load: (id) => (id === "mark" ? "export default 'vite'" : null) };
      export default { plugins: [mark, cowbridge({ name: "x", manifest: "src/manifest.json", policy: "policy.json", agent: true })] };`,
    "policy.json": policy,
    "src/manifest.json": {
      manifest_version: 3,
      name: "x",
      version: "1",
      background: { service_worker: "background.js", type: "module" },
      content_scripts: [
        { matches: ["http://a.localhost/*"], js: ["plain.js", "content.ts"], run_at: "document_start" },
      ],
    },
    "src/background.js": `${HOST} import mark from "mark"; start(mark + process.env.NODE_ENV);`,
    "src/content.ts": `import { startContent } from "cowbridge/content"; globalThis.view = startContent({ name: "x" });`,
    "src/public/plain.js": "var plain = 1;",
  });
  await project.run("vite", ["build"], folder);
  expect(await readdir(join(folder, "dist"))).toEqual(["chromium", "firefox"]);
  expect(await readFile(join(folder, "dist/firefox/plain.js"), "utf8")).toBe("var plain = 1;");

  for (const browser of ["chromium", "firefox"]) {
    await inBrowser(browser, join(folder, "dist", browser), async (driver) => {
      const bare = await driver.open(server.page({ html: "<script>var answer = 42</script>" }));
      expect(await bare.evaluate(() => "cowbridge" in window)).toBe(false);
      expect(await bare.content.evaluate(() => view.ready.then(() => view.waive(view.window).answer))).toBe(
        42,
      );
      const tab = await driver.open(server.page());
      expect(await echo(tab)).toBe("viteproduction!");
      if (browser === "chromium") await expectLane(tab, driver);
    });
  }
});

test("Vite adds to an extension that is built otherwise", async ({ project }) => {
  const folder = await writeFiles(join(project.folder, "vite-added"), {
    "vite.config.js": `import { cowbridge } from "cowbridge/vite";
      export default {
        plugins: [cowbridge({ name: "x", matches: ["http://a.localhost/*"] })],
        build: { lib: { entry: "background.js", formats: ["iife"], name: "x", fileName: () => "background.js" } },
      };`,
    "background.js": `${HOST} start("added");`,
    "public/manifest.json": {
      manifest_version: 3,
      name: "x",
      version: "1",
      background: { service_worker: "background.js" },
    },
  });
  await project.run("vite", ["build"], folder);
  await inBrowser("chromium", join(folder, "dist"), async ({ open }) =>
    expect(await echo(await open(server.page()))).toBe("added!"),
  );
});

test("WXT gets the relay, and in Chromium the lane", async ({ project }) => {
  const folder = await writeFiles(join(project.folder, "wxt-added"), {
    "package.json": { name: "x", version: "1.0.0", type: "module" },
    "wxt.config.ts": `export default {
      modules: ["cowbridge/wxt"],
      cowbridge: { name: "x", matches: ["${server.origin()}/*"] },
      manifest: { browser_specific_settings: { gecko: { id: "x@cowbridge" } } },
    };`,
    "entrypoints/background.ts": `${HOST} export default defineBackground(() => start("wxt"));`,
  });
  for (const [browser, target, output] of [
    ["chromium", "chrome", "chrome-mv3"],
    ["firefox", "firefox", "firefox-mv2"],
  ]) {
    await project.run("wxt", ["build", "-b", target], folder);
    const built = join(folder, ".output", output);
    expect("web_accessible_resources" in (await readJson(join(built, "manifest.json")))).toBe(
      browser === "chromium",
    );
    await inBrowser(browser, built, async (driver) => {
      const tab = await driver.open(server.page());
      expect(await echo(tab)).toBe("wxt!");
      if (browser === "chromium") await expectLane(tab, driver);
    });
  }
});
