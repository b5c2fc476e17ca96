// Runs the browser specs. Some spend minutes waiting for a browser's timers, so they get a worker of
// their own beside the two busy ones. One run cannot say that: any worker takes any spec.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createRequire } from "node:module";

const WAITING = "(unattended|event-page|consent)\\.spec";
const cli = createRequire(import.meta.url).resolve("@playwright/test/cli");

/** A quiet run keeps its output until it ends, so that two never mix. */
async function run(args: string[], quiet: boolean): Promise<{ passed: boolean; output: string }> {
  const child = spawn(process.execPath, [cli, "test", ...args], { stdio: quiet ? "pipe" : "inherit" });
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream?.on("data", (text) => (output += text));
  const [code] = await once(child, "close");
  return { passed: code === 0, output };
}

const results = await Promise.all([
  run(["--grep-invert", WAITING, "--output", "test-results/busy"], false),
  run(["--grep", WAITING, "--output", "test-results/waiting", "--workers", "1"], true),
]);
for (const { output } of results) process.stdout.write(output);
process.exitCode = results.every(({ passed }) => passed) ? 0 : 1;
