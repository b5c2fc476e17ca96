import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Policy } from "../../extension/policy/types.js";
import { isReplaceable, writeFixedExtension } from "../build/fixed.js";
import { uselessRules } from "../build/needs.js";
import { zipOf } from "../build/zip.js";
import { Failure, printJson, readArguments, usageError, type Command } from "./command.js";
import { loadPolicy, warningsOf } from "./policy-file.js";

const BROWSERS = ["chromium", "firefox"] as const;

/** Loads the policy that `--policy` names, and warns as `check` does. */
export async function policyFromFlag(file: string | undefined): Promise<Policy> {
  if (!file) throw usageError("--policy FILE is missing");
  const loaded = await loadPolicy(file, 1);
  for (const warning of warningsOf(file, loaded)) console.error(warning);
  return loaded.policy;
}

async function writeBuilds(policy: Policy, out: string) {
  // Both are checked first, so that a refusal changes nothing.
  for (const folder of BROWSERS.map((browser) => join(out, browser))) {
    if (!(await isReplaceable(folder)))
      throw new Error(`${folder} holds something other than an earlier build; choose another --out`);
  }
  const builds = [];
  for (const browser of BROWSERS) {
    const folder = join(out, browser);
    const needs = await writeFixedExtension({ policy, outDir: folder, browser });
    const zip = `${folder}.zip`;
    await writeFile(zip, await zipOf(folder));
    builds.push([browser, { folder, zip, ...needs }] as const);
  }
  return builds;
}

export const build: Command = {
  summary: "Write the extension fixed to one policy, for Chromium and Firefox",
  help: `Usage: cowbridge build --policy FILE --out DIR [--json]

Writes DIR/chromium and DIR/firefox, and a zip of each beside it: the extension
fixed to the policy, with only the permissions and sites that it needs.

Options:
  --policy FILE   The policy, or - for standard input
  --out DIR       Where to write. Only an earlier build is ever replaced.
  --json          Print each build's folder, zip, permissions and sites

Exit code: 0 built, 1 the policy is invalid, 2 any other error.`,

  async run(argv) {
    const { flags } = readArguments(
      argv,
      { policy: { type: "string" }, out: { type: "string" }, json: { type: "boolean" } },
      [],
    );
    if (!flags.out) throw usageError("--out DIR is missing");
    const policy = await policyFromFlag(flags.policy);
    const builds = await writeBuilds(policy, flags.out).catch((error: Error) => {
      throw new Failure(error.message, { code: "UNWRITABLE" });
    });

    if (builds[0]![1].sites.length === 0)
      console.error("warning: no rule allows or asks, so no site can use this build");
    for (const problem of BROWSERS.flatMap((browser) => uselessRules(policy, browser)))
      console.error(`warning: ${problem}`);
    if (flags.json) printJson(Object.fromEntries(builds));
    for (const [, { folder, zip, permissions, sites, also = {} }] of flags.json ? [] : builds) {
      console.log(`Wrote ${folder} and ${zip}`);
      console.log(
        `  permissions: ${permissions.join(", ") || "none"}\n  sites: ${sites.join(", ") || "none"}`,
      );
      for (const [key, value] of Object.entries(also)) console.log(`  also ${key}: ${JSON.stringify(value)}`);
    }
    return 0;
  },
};
