import { cow, createHost } from "cowbridge/background";

export interface Note {
  id: string;
  text: string;
}

type Listener = () => void;
const listeners = new Set<Listener>();
chrome.storage.local.onChanged.addListener(() => listeners.forEach((listener) => listener()));

const notes = cow(
  {
    async list(): Promise<Note[]> {
      const stored = await chrome.storage.local.get<Record<string, string>>(null);
      return Object.keys(stored)
        .sort()
        .map((id) => ({ id, text: stored[id] }));
    },
    add: (text: string) => chrome.storage.local.set({ [`${Date.now()} ${crypto.randomUUID()}`]: text }),
    remove: (id: string) => chrome.storage.local.remove(id),
    // Not in the map, so no page can see or call it.
    wipe: () => chrome.storage.local.clear(),
    // Listeners of this shape are put back when the worker restarts.
    onChanged: cow(
      {
        addListener: (listener: Listener) => void listeners.add(listener),
        removeListener: (listener: Listener) => void listeners.delete(listener),
      },
      { addListener: "r", removeListener: "r" },
    ),
  },
  { list: "r", add: "r", remove: "r", onChanged: "r" },
);

export type Api = { notes: typeof notes };

const origins = ["http://localhost:*"];
const text = { type: "string", minLength: 1, maxLength: 100 };

createHost({
  name: "notes",
  policy: {
    version: 1,
    rules: [
      { origins, path: "notes.**", allow: ["call"] },
      // Types do not bind a page. These do.
      { origins, path: "notes.add", allow: ["call"], args: [text] },
      { origins, path: "notes.remove", allow: ["call"], args: [text] },
    ],
  },
}).expose("notes", notes);
