import type { VNode } from "preact";
import browser from "webextension-polyfill";
import type { SiteView } from "../background/controls.js";
import { PAGES, WAITING_MARK } from "../messages.js";
import { type Attempt, call, useAttempt, useLive } from "../ui/controls.js";
import { Notices } from "../ui/notices.js";
import { Brand, Failure, Loading, mount, Origin, Switch } from "../ui/parts.js";
import { Rights } from "../ui/rights.js";

/** The site under the popup. Where the popup is itself a tab, as on Android, the one that was used last. */
async function findTab(): Promise<{ tabId?: number; origin?: string }> {
  const [own, tabs] = await Promise.all([
    browser.tabs.getCurrent(),
    browser.tabs.query({ currentWindow: true }),
  ]);
  const isWeb = ({ url = "" }): boolean => /^https?:/.test(url);
  const tab = own
    ? tabs
        .filter(isWeb)
        .sort((a, b) => (a.lastAccessed ?? 0) - (b.lastAccessed ?? 0))
        .at(-1)
    : tabs.find(({ active }) => active);
  return tab && isWeb(tab) ? { tabId: tab.id, origin: new URL(tab.url!).origin } : {};
}

const found = findTab();

async function load() {
  const { tabId, origin } = await found;
  const [overview, site] = await Promise.all([call("overview"), origin ? call("site", origin) : undefined]);
  // The tab may have closed.
  const badge = await browser.action.getBadgeText({ tabId }).catch(() => "");
  return { overview, site, waiting: badge === WAITING_MARK };
}

function stateOf({ on, switchable }: SiteView, waiting: boolean): string {
  if (on) return "On. This site can ask to use your browser.";
  if (waiting)
    return "Off. This site wants to connect. If you trust it, switch it on. You may then need to reload the page.";
  return switchable
    ? "Off. This site cannot use cowbridge."
    : "Off. The policy is locked, and does not name this site.";
}

function Site({ site, waiting, attempt }: { site: SiteView; waiting: boolean; attempt: Attempt }): VNode {
  const { origin } = site;
  const used = useLive("log", async () =>
    (await call("decisions")).filter((entry) => entry.origin === origin),
  );
  const count = (allowed: boolean): number =>
    (used ?? []).reduce((sum, entry) => sum + (entry.allowed === allowed ? entry.count : 0), 0);
  return (
    <section class="card">
      <div class="site-head">
        <div>
          <h1>
            <Origin origin={origin} />
          </h1>
          <p class="hint" id="state">
            {stateOf(site, waiting)}
          </p>
        </div>
        {site.switchable && (
          <Switch
            on={site.on}
            label="Use cowbridge on this site"
            set={(on) => attempt(call("setSwitch", origin, on))}
          />
        )}
      </div>
      <Rights site={site} attempt={attempt} />
      {!!used?.length && (
        <p class="use">
          <span id="use">
            {count(true)} allowed, {count(false)} denied
          </span>
          <a id="activity" href={`${PAGES.options}#log/${origin}`} target="_blank">
            See what it did
          </a>
        </p>
      )}
    </section>
  );
}

function Popup(): VNode {
  const { overview, site, waiting = false } = useLive("settings", load) ?? {};
  const [failure, attempt] = useAttempt();
  return (
    <>
      <header>
        <Brand />
        <a id="settings" href={PAGES.options} target="_blank">
          Settings
        </a>
      </header>
      <main>
        {overview ? <Notices overview={overview} attempt={attempt} /> : <Loading />}
        <Failure message={failure} />
        {site && !overview?.fault && <Site site={site} waiting={waiting} attempt={attempt} />}
        {overview && !site && (
          <section class="card site-head">
            <div>
              <h1>Nothing to switch on here</h1>
              <p class="hint">
                {overview.imposed?.source === "build"
                  ? "This build works only on the sites in its policy."
                  : "Go to a website, and open this again."}
              </p>
            </div>
          </section>
        )}
      </main>
    </>
  );
}

mount(<Popup />);
