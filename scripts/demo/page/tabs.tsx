import type { VNode } from "preact";
import type { Bookmark, Tab } from "./live.js";
import { type Actions, Card, Row, Tool } from "./parts.js";

interface Props extends Actions {
  tabs: Tab[];
  bookmarks: Bookmark[];
}

export function Tabs({ tabs, bookmarks, chrome, run, matches }: Props): VNode {
  const shown = tabs.filter(matches);
  const windows = [...new Set(tabs.map((tab) => tab.windowId))];
  const duplicates = tabs.filter(
    (tab) => tab.url !== location.href && !tab.pinned && tabs.find(({ url }) => url === tab.url) !== tab,
  );

  const close = (closing: Tab[], done: string): void => {
    const reopen = ({ url, index, pinned }: Tab) => chrome.tabs.create({ url, index, pinned, active: false });
    // A page may not open the browser's own pages, so closing one cannot be undone.
    const undo = closing.every(isWeb) ? { done, revert: () => Promise.all(closing.map(reopen)) } : undefined;
    run(chrome.tabs.remove(closing.map(({ id }) => id)), undo);
  };

  function row(tab: Tab): VNode {
    const { id, title, url, pinned, windowId } = tab;
    const saved = bookmarks.find((bookmark) => bookmark.url === url);
    const show = () =>
      Promise.all([
        chrome.tabs.update(id, { active: true }),
        chrome.windows.update(windowId, { focused: true }),
      ]);
    const star = () => (saved ? chrome.bookmarks.remove(saved.id) : chrome.bookmarks.create({ title, url }));
    return (
      <Row key={id} title={title} url={url} onOpen={() => run(show())}>
        <Tool
          icon="pin"
          label={`Pin ${title}`}
          on={pinned}
          onClick={() => run(chrome.tabs.update(id, { pinned: !pinned }))}
        />
        {isWeb(tab) && (
          <Tool icon="star" label={`Bookmark ${title}`} on={Boolean(saved)} onClick={() => run(star())} />
        )}
        <Tool icon="close" label={`Close ${title}`} onClick={() => close([tab], `Closed “${title}”`)} />
      </Row>
    );
  }

  const surplus = `${duplicates.length} duplicate${duplicates.length === 1 ? "" : "s"}`;
  const tidy = <button onClick={() => close(duplicates, `Closed ${surplus}`)}>Close {surplus}</button>;
  return (
    <Card title="Tabs" count={shown.length} action={duplicates.length > 0 && tidy}>
      {windows.map((windowId, index) => {
        const inWindow = shown.filter((tab) => tab.windowId === windowId);
        return (
          inWindow.length > 0 && (
            <div key={windowId}>
              <h3>Window {index + 1}</h3>
              <ul>{inWindow.map(row)}</ul>
            </div>
          )
        );
      })}
      {shown.length === 0 && <p class="empty">No tab matches.</p>}
    </Card>
  );
}

const isWeb = ({ url }: Tab): boolean => /^https?:/.test(url);
