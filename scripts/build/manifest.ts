import { allPermissions } from "../../extension/chrome/table/lookup.js";
import type { BrowserName } from "../browsers/find.js";

export type Manifest = Record<string, unknown>;

/** Where a manifest names files. `*` stands for every item or value. */
const FILE_KEYS = [
  "background.service_worker",
  "content_scripts.*.js.*",
  "content_scripts.*.css.*",
  "action.default_popup",
  "action.default_icon",
  "action.default_icon.*",
  "icons.*",
  "options_page",
  "options_ui.page",
  "devtools_page",
  "side_panel.default_path",
  "sandbox.pages.*",
  "chrome_url_overrides.*",
  "storage.managed_schema",
  "declarative_net_request.rule_resources.*.path",
  "web_accessible_resources.*.resources.*",
  // Ours, and dropped from the output: pages and scripts that only code refers to.
  "extra_entries.*",
];

const CHROMIUM_KEYS = [
  "externally_connectable",
  "key",
  "message_serialization",
  "minimum_chrome_version",
  "oauth2",
  "sandbox",
  "side_panel",
  "storage",
  "update_url",
  "version_name",
];

const FIREFOX_KEYS = ["browser_specific_settings", "page_action", "sidebar_action"];

/** Most permissions bring a member. Of those that bring none, Firefox lacks only `favicon`. */
const isInFirefox = (name: string): boolean =>
  allPermissions("firefox").includes(name) ||
  (name !== "favicon" && !allPermissions("chromium").includes(name));

/** A copy of the manifest, with each file that it names replaced by what `rename` returns. */
export function mapFiles(manifest: Manifest, rename: (file: string) => string): Manifest {
  const visit = (value: unknown, [key, ...rest]: string[]): unknown => {
    if (key === undefined) return typeof value === "string" ? rename(value) : value;
    if (typeof value !== "object" || value === null) return value;
    if (Array.isArray(value)) return value.map((item) => visit(item, rest));
    return Object.fromEntries(
      Object.entries(value).map(([name, item]) => [
        name,
        key === "*" || key === name ? visit(item, rest) : item,
      ]),
    );
  };
  return FILE_KEYS.reduce((result, path) => visit(result, path.split(".")) as Manifest, manifest);
}

/** The manifest that one browser loads, from a source manifest written for Chromium. */
export function manifestFor(browser: BrowserName, source: Manifest): Manifest {
  const manifest = structuredClone(source);
  delete manifest.$schema;
  delete manifest.extra_entries;
  const worker = (source.background as { service_worker?: string } | undefined)?.service_worker;
  if (worker)
    manifest.background = browser === "firefox" ? { scripts: [worker] } : { service_worker: worker };
  if (browser === "firefox") adaptToFirefox(manifest);
  else for (const key of FIREFOX_KEYS) delete manifest[key];
  return manifest;
}

function adaptToFirefox(manifest: Manifest): void {
  for (const key of CHROMIUM_KEYS) delete manifest[key];
  if (manifest.incognito === "split") manifest.incognito = "not_allowed";
  for (const key of ["permissions", "optional_permissions"]) {
    const names = manifest[key] as string[] | undefined;
    if (names) manifest[key] = names.filter(isInFirefox);
  }
  for (const entry of (manifest.web_accessible_resources ?? []) as Manifest[]) delete entry.use_dynamic_url;
  const settings = manifest.browser_specific_settings as { gecko?: object } | undefined;
  const id = `${String(manifest.name).replace(/[^\w.-]+/g, "-")}@cowbridge`.toLowerCase();
  manifest.browser_specific_settings = { ...settings, gecko: { id, ...settings?.gecko } };
}
