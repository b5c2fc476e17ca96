// What this extension can do with chrome.*, given its manifest and the browser that it is in.
import browser, { type Manifest } from "webextension-polyfill";
import { isFirefox, lookUp } from "../chrome/api.js";
import { type Entry, entryAt, membersReached, obstacleTo } from "../chrome/table/lookup.js";
import type { Browser } from "../chrome/table/row.js";
import { parsePattern } from "../policy/path.js";

export type Permission = Manifest.OptionalPermission;

const thisBrowser = (): Browser => (isFirefox() ? "firefox" : "chromium");

/** Whether a path spells out a namespace of `chrome`. */
export function namesApi(path: string): boolean {
  const [root, name] = parsePattern(path);
  return root === "chrome" && typeof name === "string";
}

const optionalPermissions = (): Permission[] =>
  (browser.runtime.getManifest().optional_permissions ?? []) as Permission[];

function obstacles(members: readonly Entry[]): (string | undefined)[] {
  const manifest = browser.runtime.getManifest();
  const listed = new Set<string>([
    ...(manifest.permissions ?? []),
    ...(manifest.optional_permissions ?? []),
    ...(manifest.host_permissions ?? []),
    ...Object.entries(manifest).flatMap(([key, value]) => (value == null ? [] : [`manifest:${key}`])),
  ]);
  return members.map((member) => obstacleTo(member, thisBrowser(), (need) => listed.has(need)));
}

/** Whether a newer browser has a member that the table lacks. */
function isNewMember(path: string): boolean {
  const segments = parsePattern(path);
  const entry = entryAt(segments);
  const [key] = entry?.rest ?? segments.slice(1);
  if (typeof key !== "string" || key in Object.prototype || (entry && entry.row.shape !== "namespace"))
    return false;
  return key !== "lastError" && lookUp([...(entry?.keys.slice(1) ?? []), key]) !== undefined;
}

interface Outlook {
  readonly obstacle: string | undefined;
  readonly optional: Permission[];
}

/** A page may have thousands of calls waiting, and each is looked at again when the settings change. */
const outlooks = new Map<string, Outlook>();
const MOST_OUTLOOKS = 1000;

function outlookOf(path: string): Outlook {
  if (!outlooks.has(path)) {
    const members = membersReached(path);
    const found = obstacles(members);
    const needs = members.flatMap(({ row }, index) => (found[index] ? [] : row.needs[thisBrowser()]!));
    if (outlooks.size >= MOST_OUTLOOKS) outlooks.clear();
    outlooks.set(path, {
      obstacle: found.includes(undefined) ? undefined : (found[0] ?? "no browser has it"),
      optional: optionalPermissions().filter((name) => needs.includes(name)),
    });
  }
  return outlooks.get(path)!;
}

/** Why nothing on this path could work here, whatever the user allowed. Undefined if something could. */
export const obstacleAt = (path: string): string | undefined =>
  namesApi(path) && !isNewMember(path) ? outlookOf(path).obstacle : undefined;

/** The optional permissions that a path needs. A wildcard over all of `chrome` asks for none. */
export const optionalFor = (path: string): Permission[] => (namesApi(path) ? outlookOf(path).optional : []);

/** Whether an optional permission is all that a path waits for, as far as can be told at once. */
export const awaitsPermission = (path: string): boolean =>
  optionalFor(path).length > 0 && lookUp([parsePattern(path)[1] as string]) === undefined;

/** The optional permissions that these paths need, and that the browser has not given. */
export async function missingPermissions(paths: readonly string[]): Promise<Permission[]> {
  const needed = [...new Set([...new Set(paths)].flatMap(optionalFor))].sort();
  if (needed.length === 0) return [];
  const given = await givenPermissions();
  return needed.filter((name) => !given.includes(name));
}

/** The optional permissions that the browser has given. */
export async function givenPermissions(): Promise<Permission[]> {
  const { permissions = [] } = await browser.permissions.getAll();
  return optionalPermissions().filter((name) => permissions.includes(name));
}
