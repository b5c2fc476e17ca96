import type { BrowserName } from "../browsers/find.js";
import type { Manifest } from "../build/manifest.js";
import { needsOf } from "../build/needs.js";
import type { Settings } from "./options.js";

/** A warning if the policy grants what the manifest cannot give. No plugin adds a permission by itself. */
export function permissionWarnings(manifest: Manifest, { policy }: Settings, browser: BrowserName): string[] {
  if (!policy) return [];
  const held = [manifest.permissions, manifest.optional_permissions].flat();
  const missing = needsOf(policy, browser).permissions.filter((name) => !held.includes(name));
  if (missing.length === 0) return [];
  const names = missing.map((name) => `"${name}"`).join(", ");
  return [`warning: what the policy allows of chrome.* needs ${names} under "permissions" in the manifest`];
}
