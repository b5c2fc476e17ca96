import { cow, createHost } from "cowbridge/background";
import { parsePolicy } from "cowbridge/policy";
import policy from "./policy.json?raw";

// The browser stops an idle background, so the notes are kept in storage.
const notes = cow(
  {
    async list(): Promise<string[]> {
      const stored = await chrome.storage.local.get<Record<string, string>>(null);
      return Object.keys(stored)
        .sort()
        .map((key) => stored[key]);
    },
    add: (text: string) => chrome.storage.local.set({ [`${Date.now()} ${crypto.randomUUID()}`]: text }),
    clear: () => chrome.storage.local.clear(),
  },
  // The map: a member that is not listed here is hidden from everyone, whatever the policy says.
  { list: "r", add: "r", clear: "r" },
);

// Keep these at the top level, before any `await`: they must be ready when a page wakes the background.
const host = createHost({ name: "notes-ext", policy: parsePolicy(policy) });
host.expose("notes", notes);
host.exposeChrome();

export type Api = { notes: typeof notes };
