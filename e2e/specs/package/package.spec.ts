// The package as its users get it.
import { cp, readdir } from "node:fs/promises";
import { join } from "node:path";
import { expect, readJson, test } from "./project.js";

test.describe.configure({ timeout: 240_000 });

test("publint and Are the Types Wrong pass", async ({ project: { run, tarball } }) => {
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

test("it ships every export, and no test or screenshot", async ({ project }) => {
  const folder = join(project.folder, "node_modules/cowbridge");
  const files = (await readdir(folder, { recursive: true })).map((file) => `./${file}`);
  expect(files).toEqual(expect.arrayContaining(Object.values((await readJson("package.json")).exports)));
  // What `init` writes has a test of its own.
  const own = files.filter((file) => !file.startsWith("./dist/starter/"));
  expect(own.filter((file) => /\.(test|test-d|spec)\.|demo|harness/.test(file))).toEqual([]);
});

test("the browser entries' declarations compile, with no other types installed", async ({
  project: { run },
}) => {
  expect(await run("tsc", ["-p", "tsconfig.json"])).toBe("");
});

test("the page's entries import on a server without side effects", async ({ project: { run } }) => {
  expect(JSON.parse(await run("node", ["server.js"]))).toEqual({
    globals: [],
    resources: [],
    html: "<p>connecting</p>",
    connect: "NOT_INSTALLED",
    discover: [],
    allowed: true,
  });
});

test("the command builds an extension that works, and the fixture runs", async ({ project: { run } }) => {
  expect(await run("cowbridge", ["check", "policy.json"])).toContain("is valid");
  await run("cowbridge", ["build", "--policy", "policy.json", "--out", "built"]);
  expect(await run("playwright", ["test"])).toContain("2 passed");
});

for (const name of ["vite-react", "wxt-wallet"]) {
  test(`the example ${name} builds, type-checks and passes its test`, async ({ project }) => {
    const folder = join(project.folder, name);
    const filter = (path) => !/[/\\](node_modules|dist|\.output|\.wxt)$/.test(path);
    await cp(join("docs/examples", name), folder, { recursive: true, filter });
    await project.run("npm", ["run", "build"], folder);
    await project.run("npm", ["run", "typecheck"], folder);
    expect(await project.run("npm", ["test"], folder)).toContain("1 passed");
  });
}
