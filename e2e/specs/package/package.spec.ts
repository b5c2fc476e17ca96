// The package as its users get it: installed outside the checkout. COWBRIDGE_PACKAGE names another source.
import { execFile } from "node:child_process";
import { cp, mkdir, mkdtemp, readdir, readFile, rm, symlink, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "@playwright/test";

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
const PATH = [resolve("node_modules/.bin"), process.env.PATH];

const readJson = async (path) => JSON.parse(await readFile(path, "utf8"));
let project;
let tarball;

async function run(command, args, cwd = project) {
  // Without the outer run's settings, which would make an inner Playwright think that it is a worker.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([key]) => !/^(PW_|TEST_|npm_(?!config))/.test(key)),
  );
  env.PATH = [join(project, "node_modules/.bin"), ...PATH].join(":");
  const { stdout } = await promisify(execFile)(command, args, { cwd, env }).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`);
  });
  return stdout;
}

/** Packs a copy, since some npm versions would run `prepare` and rebuild dist under the other tests. */
async function pack() {
  const copy = join(project, "packed");
  for (const name of ["dist", "LICENSE", "policy.schema.json"])
    await cp(name, join(copy, name), { recursive: true });
  await writeFile(
    join(copy, "package.json"),
    JSON.stringify({ ...(await readJson("package.json")), scripts: {} }),
  );
  return join(copy, JSON.parse(await run("npm", ["pack", "--json"], copy))[0].filename);
}

test.describe.configure({ timeout: 240_000 });

test.beforeAll(async () => {
  test.setTimeout(600_000);
  project = await mkdtemp(join(tmpdir(), "cowbridge-user-"));
  await cp("e2e/specs/package/user", project, { recursive: true });
  await writeFile(join(project, "package.json"), '{ "private": true, "type": "module" }');
  tarball = await pack();
  const { version } = await readJson("node_modules/@playwright/test/package.json");
  const packages = [process.env.COWBRIDGE_PACKAGE ?? tarball, `@playwright/test@${version}`];
  await run("npm", ["install", "--prefer-offline", "--no-audit", "--no-fund", ...packages]);
  for (const tool of TOOLS) {
    const link = join(project, "node_modules", tool);
    await mkdir(dirname(link), { recursive: true });
    await symlink(resolve("node_modules", tool), link);
  }
});

test.afterAll(() => rm(project, { recursive: true, force: true }));

test("publint and Are the Types Wrong pass", async () => {
  expect(await run("publint", ["run", tarball, "--strict"])).toContain("All good");
  const files = ["cowbridge.js", "lane.js", "lane.html"];
  await run("attw", [
    tarball,
    "--profile",
    "esm-only",
    "--no-definitely-typed",
    "--exclude-entrypoints",
    ...files,
  ]);
});

test("it ships every export, and no test or screenshot", async () => {
  const folder = join(project, "node_modules/cowbridge");
  const files = (await readdir(folder, { recursive: true })).map((file) => `./${file}`);
  expect(files).toEqual(expect.arrayContaining(Object.values((await readJson("package.json")).exports)));
  expect(files.filter((file) => /\.(test|test-d|spec)\.|demo|harness/.test(file))).toEqual([]);
});

test("the browser entries' declarations compile, with no other types installed", async () => {
  expect(await run("tsc", ["-p", "tsconfig.json"])).toBe("");
});

test("the page's entries import on a server without side effects", async () => {
  expect(JSON.parse(await run("node", ["server.js"]))).toEqual({
    globals: [],
    resources: [],
    html: "<p>connecting</p>",
    connect: "NOT_INSTALLED",
    discover: [],
    allowed: true,
  });
});

test("the command builds an extension that works, and the fixture runs", async () => {
  expect(await run("cowbridge", ["check", "policy.json"])).toContain("is valid");
  await run("cowbridge", ["build", "--policy", "policy.json", "--out", "built"]);
  expect(await run("playwright", ["test"])).toContain("2 passed");
});

for (const name of ["vite-react", "wxt-wallet"]) {
  test(`the example ${name} builds, type-checks and passes its test`, async () => {
    const folder = join(project, name);
    const filter = (path) => !/[/\\](node_modules|dist|\.output|\.wxt)$/.test(path);
    await cp(join("docs/examples", name), folder, { recursive: true, filter });
    await run("npm", ["run", "build"], folder);
    await run("npm", ["run", "typecheck"], folder);
    expect(await run("npm", ["test"], folder)).toContain("1 passed");
  });
}
