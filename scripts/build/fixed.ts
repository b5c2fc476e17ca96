// Fixes the prebuilt extension to one policy. It only copies and edits files, so it needs no bundler.
import { existsSync } from "node:fs";
import { cp, mkdir, readdir, readFile, rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { normalisePolicy } from "../../extension/policy/normalise.js";
import type { Policy } from "../../extension/policy/types.js";
import type { BrowserName } from "../browsers/find.js";
import type { Manifest } from "./manifest.js";
import { type Needs, needsOf, sitesFor } from "./needs.js";
import { inPackage } from "./package.js";

/** Holds `null` in the installable extension. */
export const FIXED_POLICY_FILE = "extension/app/fixed-policy.json";

export interface FixedBuild {
  policy: Policy;
  /** Replaced whole, if it is empty or holds an earlier fixed build. */
  outDir: string;
  browser: BrowserName;
  /** The built installable extension. Default: the package's own. */
  from?: string;
}

export interface FixedExtension {
  permissions: string[];
  sites: string[];
  /** What else the manifest got, if anything. */
  also?: Needs["also"];
}

/** The folder of the installable extension that the package ships. */
export function prebuiltExtension(browser: BrowserName): string {
  const folder = inPackage("dist", browser);
  if (existsSync(join(folder, FIXED_POLICY_FILE))) return folder;
  throw new Error(`${folder} holds no built extension. Run "npm run build" first.`);
}

/** Whether `folder` may be replaced: nobody's own files, and no other extension, are ever removed. */
export async function isReplaceable(folder: string): Promise<boolean> {
  if (!existsSync(folder) || (await readdir(folder)).length === 0) return true;
  const fixed = await readFile(join(folder, FIXED_POLICY_FILE), "utf8").catch(() => "");
  return fixed.startsWith("{");
}

function narrow(manifest: Manifest, { permissions, sites, also }: FixedExtension): Manifest {
  const onSites = (key: string): Manifest[] | undefined =>
    sites.length > 0
      ? (manifest[key] as Manifest[]).map((entry) => ({ ...entry, matches: sites }))
      : undefined;
  return {
    ...manifest,
    permissions,
    optional_permissions: undefined,
    storage: undefined,
    ...also,
    host_permissions: [...sites, ...(also?.host_permissions ?? [])],
    content_scripts: onSites("content_scripts"),
    web_accessible_resources: onSites("web_accessible_resources"),
  };
}

/** Writes the extension fixed to a policy, with only the permissions and sites that the policy needs. */
export async function writeFixedExtension(build: FixedBuild): Promise<FixedExtension> {
  const { outDir, browser, from = prebuiltExtension(browser) } = build;
  const policy = normalisePolicy(build.policy);
  const { permissions, also } = needsOf(policy, browser);
  const fixed = { permissions, sites: sitesFor(policy), ...(Object.keys(also).length > 0 && { also }) };
  const manifest = narrow(JSON.parse(await readFile(join(from, "manifest.json"), "utf8")) as Manifest, fixed);

  if (!(await isReplaceable(outDir))) {
    throw new Error(`Will not replace ${outDir}: it holds something other than an earlier fixed build.`);
  }
  await rm(outDir, { recursive: true, force: true });
  // The policy goes first, so that a build that fails half-way is never an extension without it.
  await mkdir(dirname(join(outDir, FIXED_POLICY_FILE)), { recursive: true });
  await writeFile(join(outDir, FIXED_POLICY_FILE), `${JSON.stringify(policy, null, 2)}\n`);
  await writeFile(join(outDir, "manifest.json"), `${JSON.stringify(manifest, null, 2)}\n`);
  await cp(from, outDir, { recursive: true, force: false });
  return fixed;
}
