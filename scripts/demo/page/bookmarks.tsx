import type { VNode } from "preact";
import type { Bookmark, Folder } from "./live.js";
import { type Actions, Card, Row, Tool } from "./parts.js";

export function Bookmarks({ folders, chrome, run, matches }: Actions & { folders: Folder[] }): VNode {
  const shown = folders
    .map((folder) => ({ ...folder, bookmarks: folder.bookmarks.filter(matches) }))
    .filter(({ bookmarks }) => bookmarks.length > 0);

  const openAll = (bookmarks: Bookmark[]): void =>
    run(Promise.all(bookmarks.map(({ url }) => chrome.tabs.create({ url, active: false }))));

  function row({ id, parentId, index, title, url }: Bookmark): VNode {
    const undo = {
      done: `Deleted “${title}”`,
      revert: () => chrome.bookmarks.create({ parentId, index, title, url }),
    };
    return (
      <Row key={id} title={title} url={url} onOpen={() => run(chrome.tabs.create({ url }))}>
        <Tool icon="trash" label={`Delete ${title}`} onClick={() => run(chrome.bookmarks.remove(id), undo)} />
      </Row>
    );
  }

  return (
    <Card title="Bookmarks" count={shown.flatMap(({ bookmarks }) => bookmarks).length}>
      {shown.map(({ id, title, bookmarks }) => (
        <div key={id}>
          <h3>
            {title}
            <button class="link" aria-label={`Open all in ${title}`} onClick={() => openAll(bookmarks)}>
              Open all
            </button>
          </h3>
          <ul>{bookmarks.map(row)}</ul>
        </div>
      ))}
      {shown.length === 0 && (
        <p class="empty">{folders.length > 0 ? "No bookmark matches." : "Star a tab to keep it here."}</p>
      )}
    </Card>
  );
}
