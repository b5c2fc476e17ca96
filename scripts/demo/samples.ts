// What a fresh profile starts with, so that there is something to manage. Every address is loopback.
import type { RemoteChrome } from "../browsers/chromium/chrome-types.js";

/** Each is served at `<name>.localhost`. */
export const SAMPLES = {
  calendar: "This week’s calendar",
  mail: "Inbox (3)",
  wiki: "Release checklist",
  maps: "Coastal walk, 12 km",
  recipes: "Lentil soup with lemon",
  status: "Build status",
  design: "Colour palette",
  trains: "Night train timetable",
} as const;

export type Sample = keyof typeof SAMPLES;

const TABS: Sample[] = ["calendar", "mail", "wiki", "maps", "recipes", "mail"];
const FOLDERS: Record<string, Sample[]> = { Work: ["wiki", "status", "design"], Weekend: ["maps", "trains"] };

export async function addSamples(chrome: RemoteChrome, urlOf: (name: string) => string): Promise<void> {
  for (const [title, names] of Object.entries(FOLDERS)) {
    const { id: parentId } = await chrome.bookmarks.create({ title });
    for (const name of names)
      await chrome.bookmarks.create({ parentId, title: SAMPLES[name], url: urlOf(name) });
  }
  for (const name of TABS)
    await chrome.tabs.create({ url: urlOf(name), active: false, pinned: name === "calendar" });
}
