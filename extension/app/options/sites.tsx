import type { VNode } from "preact";
import { useState } from "preact/hooks";
import browser from "webextension-polyfill";
import type { Overview, SiteView } from "../background/controls.js";
import { PAGES } from "../messages.js";
import { type Attempt, call } from "../ui/controls.js";
import { Note, Origin, Switch } from "../ui/parts.js";
import { Rights } from "../ui/rights.js";
import { describe } from "../ui/words.js";
import { originOf } from "./address.js";

async function addSite(form: HTMLFormElement): Promise<void> {
  await call("setSwitch", originOf(String(new FormData(form).get("site"))), true);
  form.reset();
}

const Welcome = (): VNode => (
  <section class="card welcome">
    <h2>No site is switched on yet</h2>
    <p class="hint">Until you or a rule name a site, it cannot even tell that cowbridge is installed.</p>
    <ol>
      <li>Go to a site that works with cowbridge.</li>
      <li>Click cowbridge in the toolbar or under its puzzle piece, and switch the site on.</li>
      <li>When the site asks for something, you decide. You can take it back at any time.</li>
    </ol>
    <a href={PAGES.welcome}>Try it on a practice site</a>
  </section>
);

function Site({ site, attempt }: { site: SiteView; attempt: Attempt }): VNode {
  const [kept, setKept] = useState(false);
  return (
    <section class="card site" aria-label={site.origin}>
      <div class="site-head">
        <h2>
          <Origin origin={site.origin} />
        </h2>
        <a href={`#log/${site.origin}`}>Activity</a>
        {site.remembered && (
          <button class="forget link" onClick={() => attempt(call("forget", site.origin).then(setKept))}>
            Forget
          </button>
        )}
        {site.switchable && (
          <Switch
            on={site.on}
            label={`Use cowbridge on ${site.origin}`}
            set={(on) => attempt(call("setSwitch", site.origin, on).then(() => setKept(false)))}
          />
        )}
      </div>
      {kept && site.remembered && (
        <p class="kept hint" role="status">
          What you gave it is gone. {site.on ? "Its blocks stay" : "It stays off"}, since rules in the{" "}
          <a href="#policy">policy</a> would otherwise let it in.
        </p>
      )}
      <Rights site={site} attempt={attempt} />
    </section>
  );
}

/** The browser keeps a permission after the grant that needed it has gone. */
const Permissions = ({ given, attempt }: Pick<Overview, "given"> & { attempt: Attempt }): VNode => (
  <section class="card" id="permissions">
    <div class="site-head">
      <div>
        <h2>What your browser lets cowbridge do</h2>
        <p class="hint">Give one back, and no site can use it until you allow it again.</p>
      </div>
    </div>
    <ul class="rows rights">
      {given.map((name) => (
        <li key={name}>
          <div>
            <span class="what">{describe(`chrome.${name}.**`, "call").text}</span>
            <span class="term">{name}</span>
          </div>
          <button
            class="give-back"
            aria-label={`Give back: ${name}`}
            onClick={() => attempt(browser.permissions.remove({ permissions: [name] }))}
          >
            Give back
          </button>
        </li>
      ))}
    </ul>
  </section>
);

export function Sites({
  overview: { sites, imposed, namesMore, given },
  attempt,
}: {
  overview: Overview;
  attempt: Attempt;
}): VNode {
  return (
    <>
      {imposed && (
        <Note tone="good">
          <p>
            {imposed.source === "build" ? "This build has " : "Your administrator has set "}
            <a href="#policy">a policy</a>.{" "}
            {imposed.locked
              ? "Sites can get only what it allows or asks about."
              : "You cannot allow what it denies."}
          </p>
        </Note>
      )}
      {sites.length === 0 && !namesMore && !imposed?.locked && <Welcome />}
      {sites.map((site) => (
        <Site key={site.origin} site={site} attempt={attempt} />
      ))}
      {namesMore && (
        <p class="hint">
          The <a href="#policy">policy</a> has rules for other sites too.
        </p>
      )}
      {!imposed?.locked && (
        <form
          class="fields"
          onSubmit={(event) => (event.preventDefault(), attempt(addSite(event.currentTarget)))}
        >
          <label class="wide">
            Switch on a site by its address
            <input id="new-site" name="site" placeholder="https://example.com" required spellcheck={false} />
          </label>
          <button id="add-site">Switch on</button>
        </form>
      )}
      {given.length > 0 && <Permissions given={given} attempt={attempt} />}
    </>
  );
}
