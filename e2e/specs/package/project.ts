// A project outside the checkout, with the package installed as its users get it. COWBRIDGE_PACKAGE names another source.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { cp, mkdir, mkdtemp, readFile, rm, symlink, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { promisify } from "node:util";
import { test as base } from "@playwright/test";
import { packSelf } from "../../../scripts/cli/pack.js";

export { expect } from "@playwright/test";

/** Linked from the checkout to save time. None of them is a dependency of the package. */
const TOOLS = [
  "vite",
  "wxt",
  "typescript",
  "react",
  "react-dom",
  "@types/react",
  "@types/react-dom",
  "@types/node",
];

export const INSTALL = ["install", "--prefer-offline", "--no-audit", "--no-fund"];

export const readJson = async (path) => JSON.parse(await readFile(path, "utf8"));

export async function writeFiles(folder, files) {
  for (const [name, text] of Object.entries(files)) {
    await mkdir(dirname(join(folder, name)), { recursive: true });
    await writeFile(join(folder, name), typeof text === "string" ? text : JSON.stringify(text));
  }
  return folder;
}

function projectIn(folder) {
  // Without the outer run's settings, which would make an inner Playwright think that it is a worker.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(
      ([key]) => !/^(PW_|TEST_|npm_(?!config)|FORCE_COLOR|DISPLAY|WAYLAND_DISPLAY)/.test(key),
    ),
  );
  env.PATH = [join(folder, "node_modules/.bin"), resolve("node_modules/.bin"), process.env.PATH].join(":");
  env.NO_COLOR = "1";
  return {
    folder,
    async run(command, args, cwd = folder) {
      const { stdout } = await promisify(execFile)(command, args, { cwd, env }).catch((error) => {
        throw new Error(`${error.message}\n${error.stdout}`);
      });
      return stdout;
    },
    /** For a command that runs until Ctrl+C. */
    start(command, args, cwd, more = {}) {
      const child = spawn(command, args, { cwd, env: { ...env, ...more } });
      const exited = once(child, "exit");
      let printed = "";
      for (const stream of [child.stdout, child.stderr]) stream.on("data", (data) => (printed += data));
      return { printed: () => printed, stop: () => (child.kill("SIGINT"), exited) };
    },
  };
}

export const test = base.extend({
  project: [
    // oxlint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
    async ({}, use) => {
      const folder = await mkdtemp(join(tmpdir(), "cowbridge-user-"));
      const project = projectIn(folder);
      await cp("e2e/specs/package/user", folder, { recursive: true });
      await writeFile(join(folder, "package.json"), '{ "private": true, "type": "module" }');
      const tarball = join(folder, await packSelf(folder));
      const { version } = await readJson("node_modules/@playwright/test/package.json");
      await project.run("npm", [
        ...INSTALL,
        process.env.COWBRIDGE_PACKAGE ?? tarball,
        `@playwright/test@${version}`,
      ]);
      for (const tool of TOOLS) {
        const link = join(folder, "node_modules", tool);
        await mkdir(dirname(link), { recursive: true });
        await symlink(resolve("node_modules", tool), link);
      }
      await use({ ...project, tarball });
      await rm(folder, { recursive: true, force: true });
    },
    { scope: "worker", timeout: 600_000 },
  ],
});

/** Runs `task` with a browser of its own that has the extension in `folder`. */
export async function inBrowser(browser, folder, task) {
  const harness = await import(`../../harness/${browser}.js`);
  const driver = await (harness.launchFirefox ?? harness.launchChromium)(folder, true);
  try {
    await task(driver);
  } finally {
    await driver.close();
  }
}
