// `npx tsx e2e/model/remove-guards.ts [pattern]`: the generated tests must fail without any one guard.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { GUARDS } from "./guards.js";

/** Which test fails without the guard, and when. Undefined if none does. */
function failureWithout(name) {
  const env = { RUNS: "4000", ...process.env, GUARD: name, UNSHRUNK: "1" };
  for (const test of ["model.fuzz", "narrowing.fuzz", "samples"]) {
    const command = ["node_modules/vitest/vitest.mjs", "run", "-c", "e2e/model/guards.config.ts", test];
    const { status, stderr } = spawnSync(process.execPath, command, {
      env,
      encoding: "utf8",
      maxBuffer: 2 ** 28,
    });
    if (status === 0) continue;
    const runs = /Property failed after (\d+) tests/.exec(stderr)?.[1];
    if (test === "samples" && stderr.includes("AssertionError")) return "only by a sample";
    if (!runs) throw new Error(`The ${test} test could not run:\n${stderr}`);
    return `${test} test, run ${runs}`;
  }
  return undefined;
}

for (const [name, [file, guard]] of Object.entries(GUARDS)) {
  if (!new RegExp(process.argv[2] ?? "").test(name)) continue;
  if (!readFileSync(`extension/${file}.ts`, "utf8").includes(guard))
    throw new Error(`The source of "${name}" has changed`);
  const failure = failureWithout(name);
  console.log(failure ? `noticed (${failure}): ${name}` : `NOT NOTICED: ${name}`);
  if (!failure) process.exitCode = 1;
}
const withAll = failureWithout("");
if (withAll)
  throw new Error(`The results mean nothing, since it fails with every guard in place: ${withAll}`);
console.log("With every guard in place, the tests pass");
