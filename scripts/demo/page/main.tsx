import { createClient } from "cowbridge/page";
import { parsePolicy, type Policy } from "cowbridge/policy";
import { render, type VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Bookmarks } from "./bookmarks.js";
import { useLive } from "./live.js";
import { type Actions, Card, type Undo } from "./parts.js";
import { Refusals } from "./refusals.js";
import { Tabs } from "./tabs.js";

const UNDO_MS = 8000;

const client = createClient({ timeout: 10_000 });

function Manager({ policy }: { policy: Policy }): VNode {
  const [query, setQuery] = useState("");
  const [problem, setProblem] = useState("");
  const [undo, setUndo] = useState<Undo>();
  const fail = (error: unknown): void => setProblem((error as Error).message);
  const { tabs, folders, events, status } = useLive(client, fail);

  useEffect(() => {
    const timer = setTimeout(() => setUndo(undefined), UNDO_MS);
    return () => clearTimeout(timer);
  }, [undo]);

  const actions: Actions = {
    chrome: client.remote.chrome,
    run(task, next) {
      setProblem("");
      task.then(() => setUndo(next), fail);
    },
    matches: ({ title, url }) => `${title} ${url}`.toLowerCase().includes(query.trim().toLowerCase()),
  };
  const otherTab = tabs.find(({ url }) => url !== location.href);

  return (
    <>
      <header>
        <img src={document.querySelector<HTMLLinkElement>("link[rel=icon]")!.href} alt="" />
        <div>
          <h1>Tabs and bookmarks</h1>
          <p>
            An ordinary web page, using <code>chrome.*</code> through cowbridge
          </p>
        </div>
        <input
          type="search"
          aria-label="Search"
          placeholder="Search tabs and bookmarks"
          onInput={({ currentTarget }) => setQuery(currentTarget.value)}
        />
      </header>
      <main>
        <p role="alert">{status === "Disconnected" ? "The extension is gone. Reload this page." : problem}</p>
        <Tabs {...actions} tabs={tabs} bookmarks={folders.flatMap(({ bookmarks }) => bookmarks)} />
        <Bookmarks {...actions} folders={folders} />
        <Refusals chrome={actions.chrome} policy={policy} tabId={otherTab?.id ?? 0} />
        <Card title="Live events" action={<span class={`status ${status}`}>{status}</span>}>
          <ul>
            {events.map(({ name, detail, time }) => (
              <li class="event">
                <time>{time}</time>
                <code>{name}</code>
                <span>{detail}</span>
              </li>
            ))}
          </ul>
          {events.length === 0 && <p class="empty">Open a tab or add a bookmark anywhere in this browser.</p>}
        </Card>
        <div class="toast" role="status">
          {undo?.done}
          {undo && <button onClick={() => actions.run(undo.revert())}>Undo</button>}
        </div>
      </main>
    </>
  );
}

try {
  const policy = parsePolicy(await (await fetch("/policy.json")).text());
  await client.ready();
  render(<Manager policy={policy} />, document.body);
} catch (error) {
  const advice = "Use the browser window that “npm start” opened.";
  render(<p role="alert">{`${(error as Error).message}. ${advice}`}</p>, document.body);
}
