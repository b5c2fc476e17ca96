// `npx tsx e2e/model/remove-guards.ts [word]`: the generated tests must fail without any one guard.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { GUARDS } from "./guards.js";

for (const [name, [file, guard]] of Object.entries(GUARDS)) {
  if (!new RegExp(process.argv[2] ?? "").test(name)) continue;
  if (!readFileSync(`extension/${file}.ts`, "utf8").includes(guard))
    throw new Error(`The source of "${name}" has changed`);
  const env = { RUNS: "5000", ...process.env, GUARD: name, UNSHRUNK: "1" };
  const command = ["node_modules/vitest/vitest.mjs", "run", "-c", "e2e/model/guards.config.ts"];
  const { stderr } = spawnSync(process.execPath, command, { env, encoding: "utf8", maxBuffer: 2 ** 28 });
  const runs = /Property failed after (\d+) tests/.exec(stderr)?.[1];
  console.log(runs ? `noticed in run ${runs}: ${name}` : `NOT NOTICED: ${name}`);
  if (!runs) process.exitCode = 1;
}
