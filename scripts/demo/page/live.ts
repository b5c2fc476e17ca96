// The browser's tabs and bookmarks, kept current by chrome.* events.
import type { Client } from "cowbridge/page";
import { useEffect, useState } from "preact/hooks";

export type Tab = chrome.tabs.Tab & { id: number; url: string };
export type Bookmark = chrome.bookmarks.BookmarkTreeNode & { url: string };

export interface Folder {
  id: string;
  title: string;
  bookmarks: Bookmark[];
}

export interface Live {
  tabs: Tab[];
  folders: Folder[];
  /** The latest first. */
  events: { name: string; detail: string; time: string }[];
  status: "Live" | "Reconnecting" | "Disconnected";
}

/** Every folder that holds a bookmark, parents first. */
function foldersOf({ id, title, children = [] }: chrome.bookmarks.BookmarkTreeNode): Folder[] {
  const bookmarks = children.filter((child): child is Bookmark => child.url !== undefined);
  return [...(bookmarks.length > 0 ? [{ id, title, bookmarks }] : []), ...children.flatMap(foldersOf)];
}

export function useLive(client: Client, fail: (error: unknown) => void): Live {
  const [live, setLive] = useState<Live>({ tabs: [], folders: [], events: [], status: "Live" });

  useEffect(() => {
    const { tabs, bookmarks } = client.remote.chrome;
    const change = (part: Partial<Live>): void => setLive((old) => ({ ...old, ...part }));
    let scheduled: ReturnType<typeof setTimeout> | undefined;

    async function read(): Promise<void> {
      scheduled = undefined;
      // Calls made together travel as one message.
      const [open, tree] = await Promise.all([tabs.query({}), bookmarks.getTree()]);
      change({
        tabs: open.map((tab) => ({ ...tab, id: tab.id!, url: tab.url || tab.pendingUrl || "" })),
        folders: tree.flatMap(foldersOf),
      });
    }
    // Events come in bursts. A read that a restart cuts short is made up for on "reconnect".
    const refresh = (): void =>
      void (scheduled ??= setTimeout(
        () => read().catch((error) => error.code === "OUTCOME_UNKNOWN" || fail(error)),
        20,
      ));
    const heard = (name: string, detail = ""): void => {
      const event = { name, detail, time: new Date().toTimeString().slice(0, 8) };
      setLive((old) => ({ ...old, events: [event, ...old.events].slice(0, 5) }));
      refresh();
    };

    Promise.all([
      tabs.onCreated.addListener((tab) => heard("tabs.onCreated", tab.pendingUrl ?? tab.url)),
      tabs.onRemoved.addListener((id) => heard("tabs.onRemoved", `tab ${id}`)),
      tabs.onUpdated.addListener((_, { title, pinned }, tab) =>
        title || pinned !== undefined ? heard("tabs.onUpdated", tab.title) : refresh(),
      ),
      tabs.onMoved.addListener(refresh),
      tabs.onAttached.addListener(refresh),
      bookmarks.onCreated.addListener((_, { title }) => heard("bookmarks.onCreated", title)),
      bookmarks.onRemoved.addListener((_, { node }) => heard("bookmarks.onRemoved", node.title)),
      bookmarks.onChanged.addListener((_, { title }) => heard("bookmarks.onChanged", title)),
      bookmarks.onMoved.addListener(refresh),
      bookmarks.onChildrenReordered.addListener(refresh),
    ]).then(refresh, fail);

    // The listeners come back by themselves. Only what happened in between has to be read again.
    client.on("reconnect", () => {
      change({ status: "Live" });
      heard("reconnect", "The service worker restarted");
    });
    client.on("disconnect", ({ code }) =>
      change({ status: code === "CONTEXT_INVALIDATED" ? "Disconnected" : "Reconnecting" }),
    );
    client.on("error", fail);
    return () => client.close();
  }, [client]);

  return live;
}
