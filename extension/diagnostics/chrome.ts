// Why the browser does not give the extension a member of chrome.*.
import { BROUGHT_BY } from "../chrome/table/calls.js";
import { whyUnknown } from "../chrome/table/outline.js";

/** Namespaces that a key of the manifest brings. */
const MANIFEST_KEYS: Readonly<Record<string, string>> = {
  action: "action",
  commands: "commands",
  omnibox: "omnibox",
  pageAction: "page_action",
  sidebarAction: "sidebar_action",
};

/** `keys` is a path below `chrome`. */
export function missingInChrome(keys: readonly string[]): string {
  const unknown = whyUnknown(keys);
  if (unknown) return `${unknown}.`;
  const manifest: Record<string, unknown> = chrome.runtime.getManifest();
  const namespace = keys[0]!;
  const key = MANIFEST_KEYS[namespace];
  if (key && manifest[key] == null) return `the manifest has no "${key}" key. Add one.`;

  const needed = BROUGHT_BY[keys.slice(0, 2).join(".")] ?? BROUGHT_BY[namespace] ?? [];
  const held = (manifest.permissions ?? []) as string[];
  if (needed.length > 0 && !needed.some((name) => held.includes(name)))
    return `the manifest lacks the permission "${needed[0]}". Add it to "permissions", and reload the extension.`;
  return `this browser lacks it, or it needs another permission. "cowbridge build" prints those that a policy needs.`;
}
