import { execFile } from "node:child_process";
import { readFile, rm } from "node:fs/promises";
import { promisify } from "node:util";
import { expect, test } from "@playwright/test";

const start = (env = {}) =>
  promisify(execFile)(process.execPath, ["--import", "tsx", "scripts/demo/main.ts", "--headless"], {
    env: { ...process.env, ...env },
  });

test("the demo's headless drive prints results and refusals, and saves a screenshot", async () => {
  test.setTimeout(180_000);
  await rm("dist/demo", { recursive: true, force: true });
  const { stdout } = await start();

  expect(stdout).toMatch(/^allowed +chrome\.tabs\.query: \[.*"Release checklist"/m);
  expect(stdout.match(/the page got: DENIED: Permission denied/g)).toHaveLength(4);
  expect(stdout.match(/(?<=why: ).*/g)).toEqual([
    "no rule allows call",
    expect.stringContaining("refuses the arguments"),
    expect.stringContaining("the path is dangerous"),
    expect.stringContaining("denies call"),
  ]);
  expect((await readFile("dist/demo/light.png", "latin1")).slice(1, 4)).toBe("PNG");
});

test("the demo exits non-zero when it cannot run", async () => {
  await expect(start({ COWBRIDGE_CHROMIUM: "no-such-browser" })).rejects.toMatchObject({
    code: 1,
    stderr: expect.stringContaining('COWBRIDGE_CHROMIUM is "no-such-browser"'),
  });
});
