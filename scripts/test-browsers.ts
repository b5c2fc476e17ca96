// Runs the browser specs in three groups at once, with one worker each. In a single run every worker
// would start every browser, and specs that mostly wait would leave a core idle.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createRequire } from "node:module";

// Playwright matches these against "project file title".
const WAITING = "(unattended|event-page|consent|managed|package|restart|keyboard)\\.spec";
const SECOND_HALF = "^ ?(firefox(-\\w+)?|chromium-lane) ";

const GROUPS = {
  first: ["--grep-invert", `${WAITING}|${SECOND_HALF}`],
  second: ["--grep", SECOND_HALF, "--grep-invert", WAITING],
  waiting: ["--grep", WAITING],
};

const cli = createRequire(import.meta.url).resolve("@playwright/test/cli");

async function run([name, filter]: [string, string[]]): Promise<boolean> {
  const options = ["--workers=1", "--reporter=list", `--output=test-results/${name}`];
  // Through a pipe, the list reporter writes whole lines, which can be mixed with another group's.
  const child = spawn(process.execPath, [cli, "test", ...filter, ...options], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  child.stdout.pipe(process.stdout, { end: false });
  const [code] = await once(child, "close");
  return code === 0;
}

const passed = await Promise.all(Object.entries(GROUPS).map(run));
const failed = Object.keys(GROUPS).filter((_, index) => !passed[index]);
console.log(
  failed.length > 0 ? `Specs failed in these groups: ${failed.join(", ")}` : "All three groups passed",
);
process.exitCode = failed.length > 0 ? 1 : 0;
