import browser, { type Manifest } from "webextension-polyfill";
import { parsePattern } from "../policy/path.js";

export type Permission = Manifest.OptionalPermission;

/** The `chrome.*` namespace that a path spells out. */
export function namespaceOf(path: string): string | undefined {
  const [root, name] = parsePattern(path);
  return root === "chrome" && typeof name === "string" ? name : undefined;
}

export const optionalPermissions = (): Permission[] =>
  (browser.runtime.getManifest().optional_permissions ?? []) as Permission[];

/** The optional permissions that these paths need, and that the browser has not given. */
export async function missingPermissions(paths: readonly string[]): Promise<Permission[]> {
  const names = new Set(paths.map(namespaceOf));
  const needed = optionalPermissions().filter((name) => names.has(name));
  if (needed.length === 0) return [];
  const { permissions = [] } = await browser.permissions.getAll();
  return needed.filter((name) => !permissions.includes(name));
}
