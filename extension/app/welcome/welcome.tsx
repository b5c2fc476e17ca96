import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { SiteView } from "../background/controls.js";
import { PAGES, PRACTICE_SITE, WAITING_MARK } from "../messages.js";
import { type Attempt, call, useAttempt, useLive } from "../ui/controls.js";
import { Notices } from "../ui/notices.js";
import { Brand, Failure, Loading, mount, Note, Origin, Switch } from "../ui/parts.js";
import { Rights } from "../ui/rights.js";
import { CODE, listTabs, type Outcome } from "./practice.js";

const FAILURES = {
  absent: "The site got no answer. While it is off, it cannot even tell that cowbridge is installed.",
  refused: "The site was told no, and saw nothing.",
};

function Result({ outcome }: { outcome: Outcome }): VNode {
  if ("failure" in outcome) return <Note tone="warning">{FAILURES[outcome.failure]}</Note>;
  const { length } = outcome.titles;
  const titles = outcome.titles.filter((title) => title !== undefined);
  return (
    <Note tone="good">
      <b>
        It worked. The site sees {length} open {length === 1 ? "tab" : "tabs"}.
      </b>
      {titles.length > 0 && (
        <ul>
          {titles.map((title, index) => (
            <li key={index}>{title}</li>
          ))}
        </ul>
      )}
      {titles.length < length && <p>It does not get the titles of the browser's own pages.</p>}
    </Note>
  );
}

function Steps({ site, attempt }: { site: SiteView; attempt: Attempt }): VNode {
  const [outcome, setOutcome] = useState<Outcome | "waiting">();
  function run(): void {
    if (outcome === "waiting") return;
    setOutcome("waiting");
    const listed = listTabs(site.on);
    attempt(listed);
    listed.then(setOutcome, () => setOutcome(undefined));
  }

  return (
    <ol class="steps">
      <li class="card">
        <div class="site-head">
          <div>
            <h3>Switch the site on</h3>
            <p class="hint">
              <Origin origin={site.origin} /> is {site.on ? "on, so it can ask." : "off."}
            </p>
          </div>
          {site.switchable && (
            <Switch
              on={site.on}
              label="Use cowbridge on the practice site"
              set={(on) => attempt(call("setSwitch", site.origin, on))}
            />
          )}
        </div>
      </li>
      <li class="card">
        <div class="site-head">
          <div>
            <h3>Let it ask</h3>
            <p class="hint">A window opens, says what the site wants, and you decide.</p>
          </div>
          <button id="try" class="primary" aria-disabled={outcome === "waiting"} onClick={run}>
            List my tabs
          </button>
        </div>
        <div id="result" role="status">
          {outcome && outcome !== "waiting" && <Result outcome={outcome} />}
        </div>
      </li>
      <li class="card">
        <div class="site-head">
          <div>
            <h3>Take it back</h3>
            <p class="hint">
              What you allow is listed here.{" "}
              <a href={`${PAGES.options}#log/${site.origin}`} target="_blank">
                See what the site did
              </a>
            </p>
          </div>
          {site.remembered && (
            <button
              class="forget link"
              onClick={() => attempt(call("forget", site.origin).then(() => setOutcome(undefined)))}
            >
              Forget the site
            </button>
          )}
        </div>
        <Rights site={site} attempt={attempt} />
      </li>
    </ol>
  );
}

const load = () => Promise.all([call("overview"), call("site", PRACTICE_SITE)]);

function Welcome(): VNode {
  const [overview, site] = useLive("settings", load) ?? [];
  const [failure, attempt] = useAttempt();
  return (
    <>
      <header>
        <Brand />
        <a href={PAGES.options}>Settings</a>
      </header>
      <main>
        <div>
          <h1>Lend a site one browser feature at a time</h1>
          <p class="lead hint">
            With cowbridge, a site that you choose can list your tabs, add a bookmark or show a notification.
            It gets only what you allow, and you can take that back.
          </p>
        </div>
        <section>
          <h2>Try it now</h2>
          <p class="hint">
            This page plays a practice site. The prompt is real, and nothing leaves your computer.
          </p>
          {overview ? <Notices overview={overview} attempt={attempt} /> : <Loading />}
          <Failure message={failure} />
          {site && !overview?.fault && <Steps site={site} attempt={attempt} />}
        </section>
        <section>
          <h2>On a real site</h2>
          <p>
            When a site wants to connect, the cowbridge icon shows <b class="mark">{WAITING_MARK}</b>. Click
            the icon to find that site's switch and all that you gave it. To keep the icon in sight, pin it
            from under the toolbar's puzzle piece.
          </p>
          <details>
            <summary>For developers: what the practice site does</summary>
            <pre class="card">{CODE}</pre>
          </details>
        </section>
      </main>
    </>
  );
}

mount(<Welcome />);
