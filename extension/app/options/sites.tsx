import type { VNode } from "preact";
import type { Overview } from "../background/controls.js";
import { type Attempt, call } from "../ui/controls.js";
import { Note, Origin, Switch } from "../ui/parts.js";
import { Rights } from "../ui/rights.js";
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
  </section>
);

export function Sites({
  overview: { sites, imposed, namesMore },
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
        <section class="card site" key={site.origin} aria-label={site.origin}>
          <div class="site-head">
            <h2>
              <Origin origin={site.origin} />
            </h2>
            <a href={`#log/${site.origin}`}>Activity</a>
            {site.remembered && (
              <button class="forget link" onClick={() => attempt(call("forget", site.origin))}>
                Forget
              </button>
            )}
            {site.switchable && (
              <Switch
                on={site.on}
                label={`Use cowbridge on ${site.origin}`}
                set={(on) => attempt(call("setSwitch", site.origin, on))}
              />
            )}
          </div>
          <Rights site={site} attempt={attempt} />
        </section>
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
    </>
  );
}
