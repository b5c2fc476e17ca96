// What an extension needs so that pages can reach it: files, and their entries in the manifest.
import { readFile } from "node:fs/promises";
import { LANE_PAGE } from "../../page-sdk/port/messages.js";
import type { BrowserName } from "../browsers/find.js";
import type { Manifest } from "../build/manifest.js";
import { wholeSite } from "../build/manifest-text.js";
import { inPackage } from "../build/package.js";
import type { Settings } from "./options.js";

const RELAY = "cowbridge/relay.js";
const AGENT = "cowbridge/agent.js";

/** Only a service worker can be sent a MessagePort. */
const hasLane = ({ lane }: Settings, browser: BrowserName): boolean => lane && browser === "chromium";

const prebuilt = (file: string): Promise<string> => readFile(inPackage("dist", file), "utf8");

/** By path in the extension. */
export async function addedFiles(settings: Settings, browser: BrowserName): Promise<Map<string, string>> {
  // In a function, so that the bundle's variable is no global of the page.
  const started = async (file: string, start: string): Promise<string> =>
    `(() => {\n${await prebuilt(file)}\ncowbridge.${start}(${JSON.stringify({ name: settings.name })});\n})();\n`;
  const files = new Map<string, string>();
  if (settings.relay) files.set(RELAY, await started("relay.js", "startRelay"));
  if (settings.agent) files.set(AGENT, await started("agent.js", "startAgent"));
  if (hasLane(settings, browser))
    for (const file of [LANE_PAGE, "lane.js"]) files.set(file, await prebuilt(file));
  return files;
}

/** Firefox never matches a pattern that has a port. The policy still checks it. */
const withoutPort = (pattern: string): string => pattern.replace(/^([^/]+\/\/[^/]+):(?:\d+|\*)\//, "$1/");

const entriesOf = (manifest: Manifest, key: string): Manifest[] => (manifest[key] ?? []) as Manifest[];

const lists = (entries: Manifest[], key: string, file: string): boolean =>
  entries.some((entry) => (entry[key] as string[] | undefined)?.includes(file));

/** The manifest's keys that change. Entries that it has already are not added again. */
export function addedEntries(manifest: Manifest, settings: Settings, browser: BrowserName): Manifest {
  const matches = [...new Set(browser === "firefox" ? settings.matches.map(withoutPort) : settings.matches)];
  if (matches.length === 0) return {};
  const changed: Manifest = {};

  const own = entriesOf(manifest, "content_scripts");
  const script = (file: string, more?: object): Manifest[] =>
    lists(own, "js", file)
      ? []
      : [{ matches, js: [file], run_at: "document_start", all_frames: settings.allFrames, ...more }];
  const scripts = [
    ...(settings.agent ? script(AGENT, { world: "MAIN" }) : []),
    ...(settings.relay ? script(RELAY) : []),
  ];
  // First, so that they are there when the extension's own scripts start.
  if (scripts.length > 0) changed.content_scripts = [...scripts, ...own];

  const resources = entriesOf(manifest, "web_accessible_resources");
  if (
    hasLane(settings, browser) &&
    manifest.manifest_version === 3 &&
    !lists(resources, "resources", LANE_PAGE)
  ) {
    const sites = [...new Set(matches.map(wholeSite))];
    changed.web_accessible_resources = [
      ...resources,
      { resources: [LANE_PAGE], matches: sites, use_dynamic_url: true },
    ];
  }
  return changed;
}
