import { existsSync } from "node:fs";
import { cp, readdir, writeFile } from "node:fs/promises";
import { basename, join, resolve } from "node:path";
import { inPackage } from "../build/package.js";
import { Failure, printJson, readArguments, usageError, type Command } from "./command.js";
import { ownPackageJson, packSelf } from "./pack.js";

const TOOLS = ["@playwright/test", "@types/node", "typescript", "vite"];

const SCRIPTS = {
  predev: "cowbridge setup",
  dev: "vite",
  build: "tsc && vite build",
  pretest: "cowbridge setup",
  test: "npm run build && playwright test",
};

/** What npm accepts, from a folder's name. */
const packageName = (folder: string): string =>
  basename(resolve(folder))
    .toLowerCase()
    .match(/[a-z\d]+/g)
    ?.join("-")
    .replace(/^cowbridge$/, "") || "my-extension";

/** Nothing is ever replaced, but a folder may hold other things, such as `.git`. */
async function refuseClashes(folder: string): Promise<void> {
  const written = [...(await readdir(inPackage("dist/starter"))), "package.json", "vendor"];
  const clashes = written.filter((file) => existsSync(join(folder, file)));
  if (clashes.length > 0)
    throw new Error(`${folder} already holds ${clashes.join(", ")}; choose a new folder`);
}

async function writeProject(folder: string): Promise<void> {
  await refuseClashes(folder);
  const tarball = await packSelf(join(folder, "vendor"));
  await cp(inPackage("dist/starter"), folder, { recursive: true });
  const { devDependencies } = await ownPackageJson();
  const project = {
    name: packageName(folder),
    private: true,
    type: "module",
    scripts: SCRIPTS,
    dependencies: { cowbridge: `file:vendor/${tarball}` },
    devDependencies: Object.fromEntries(TOOLS.map((tool) => [tool, devDependencies[tool]])),
  };
  await writeFile(join(folder, "package.json"), `${JSON.stringify(project, null, 2)}\n`);
  // npm packs no file of this name, so the starter cannot hold it.
  const ignored = join(folder, ".gitignore");
  await writeFile(ignored, `${existsSync(ignored) ? "\n" : ""}node_modules\ndist\ntest-results\n`, {
    flag: "a",
  });
}

export const init: Command = {
  summary: "Write a small project: an extension, a page that calls it, and a test",
  help: `Usage: cowbridge init DIR [--json]

Writes a typed project into DIR: a background, a popup, a page, a policy and a
Playwright test. DIR/vendor gets this copy of cowbridge. No file is replaced.

Exit code: 0 written, 2 any error.`,

  async run(argv) {
    const { flags, operands } = readArguments(argv, { json: { type: "boolean" } }, ["DIR"]);
    const [folder] = operands;
    if (!folder) throw usageError("DIR is empty");
    await writeProject(folder).catch((error: Error) => {
      throw new Failure(error.message, { code: "UNWRITABLE" });
    });
    if (flags.json) printJson({ folder });
    else {
      console.log(`Wrote a project in ${folder}. Next:

  cd ${/^[\w./\\:-]+$/.test(folder) ? folder : `"${folder}"`}
  npm install
  npm run dev   # opens a browser with the extension and the page, and reloads both as you edit
  npm test`);
    }
    return 0;
  },
};
