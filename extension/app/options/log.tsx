import type { VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { type LogEntry, ruledPath } from "../../background/decision-log.js";
import type { SiteRight } from "../../background/grants/settings.js";
import type { Proposal, SiteView } from "../background/controls.js";
import { type Attempt, call, useLive } from "../ui/controls.js";
import { Origin, Paths, RiskTag } from "../ui/parts.js";
import { describe } from "../ui/words.js";

const PAGE_ROWS = 100;

const clock = new Intl.DateTimeFormat(undefined, { timeStyle: "medium" });
const calendar = new Intl.DateTimeFormat(undefined, { month: "short", day: "numeric" });

/** A path that was cut short cannot be read. */
const wordsOf = ({ path, action }: LogEntry): string =>
  path.endsWith("…") ? "Use a very long path" : describe(path, action).text;

const ruleText = (rule: object): string =>
  `{\n${Object.entries(rule)
    .map(([key, value]) => `  "${key}": ${JSON.stringify(value)}`)
    .join(",\n")}\n}`;

/** The right, if "Allow…" has added a rule for this operation. */
const addedFor = (entry: LogEntry, sites: readonly SiteView[]): SiteRight | undefined =>
  sites
    .find(({ origin }) => origin === entry.origin)
    ?.rules.find(
      ({ added, right }) => added && right?.path === ruledPath(entry) && right.action === entry.action,
    )?.right;

function Row({
  entry,
  added,
  offer,
  attempt,
}: {
  entry: LogEntry;
  added: SiteRight | undefined;
  offer(): void;
  attempt: Attempt;
}): VNode {
  const { time, origin, allowed, count, reason } = entry;
  return (
    <tr class={allowed ? "allowed" : "denied"}>
      <td class="when">
        {clock.format(time)}
        <span class="term">{calendar.format(time)}</span>
      </td>
      <td>
        <Origin origin={origin} />
      </td>
      <td>
        <span class="what">{wordsOf(entry)}</span>
        <Paths items={[entry]} />
      </td>
      <td>
        <b class={allowed ? "allow" : "deny"}>{allowed ? "Allowed" : "Denied"}</b>
        {count > 1 && ` ${count} times`}
        <span class="term">{reason}</span>
        {added && !allowed && <span class="term allow">You have since allowed it.</span>}
      </td>
      <td>
        {added && (
          <button class="revoke" onClick={() => attempt(call("revokeRules", [added]))}>
            Revoke
          </button>
        )}
        {!allowed && !added && (
          <button class="offer" onClick={offer}>
            Allow…
          </button>
        )}
      </td>
    </tr>
  );
}

/** A dialog, since the rows move as decisions come in, and a site could slide another under the pointer. */
function Offer({
  entry,
  proposal,
  attempt,
  closed,
}: {
  entry: LogEntry;
  proposal: Proposal;
  attempt: Attempt;
  closed(): void;
}): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => dialog.current!.showModal(), []);
  const close = (): void => dialog.current!.close();
  return (
    <dialog ref={dialog} class="card" aria-labelledby="offer-title" onClose={closed}>
      <div class="stack">
        <h2 id="offer-title">{"rule" in proposal ? "Allow this from now on?" : "No new rule would help"}</h2>
        <p>
          <Origin origin={entry.origin} />
        </p>
        {"rule" in proposal ? (
          <>
            <p class="buttons">
              <span class="what wide">{wordsOf(entry)}</span>
              <RiskTag risk={describe(proposal.rule.path, entry.action).risk} />
            </p>
            <p class="hint">
              This adds the narrowest rule that allows it to your policy. Revoke takes it out again.
            </p>
            <pre>{ruleText(proposal.rule)}</pre>
          </>
        ) : (
          <p id="obstacle">{proposal.obstacle}</p>
        )}
        <div class="buttons end">
          <button id="cancel" onClick={close}>
            {"rule" in proposal ? "Cancel" : "Close"}
          </button>
          {"rule" in proposal && (
            <button
              id="add-rule"
              class="primary"
              onClick={() => (attempt(call("addRule", proposal.rule)), close())}
            >
              Add the rule
            </button>
          )}
        </div>
      </div>
    </dialog>
  );
}

export function Log({
  site,
  sites,
  attempt,
}: {
  site: string;
  sites: readonly SiteView[];
  attempt: Attempt;
}): VNode {
  const entries = useLive("log", () => call("decisions"));
  const [search, setSearch] = useState(site);
  const [outcome, setOutcome] = useState("all");
  const [rows, setRows] = useState(PAGE_ROWS);
  const [offer, setOffer] = useState<{ entry: LogEntry; proposal: Proposal }>();

  const terms = search.toLowerCase().split(/\s+/).filter(Boolean);
  const matches = (entry: LogEntry): boolean => {
    if (outcome !== "all" && entry.allowed !== (outcome === "allowed")) return false;
    if (terms.length === 0) return true;
    const text =
      `${entry.origin} ${entry.action} ${entry.path} ${entry.reason} ${wordsOf(entry)}`.toLowerCase();
    return terms.every((term) => text.includes(term));
  };
  const found = (entries ?? []).filter(matches).reverse();
  const propose = (entry: LogEntry): void =>
    attempt(call("propose", entry).then((proposal) => setOffer({ entry, proposal })));

  return (
    <>
      <div class="fields">
        <label class="wide">
          Filter
          <input
            id="filter"
            type="search"
            placeholder="A site, a feature or a reason"
            value={search}
            onInput={(event) => setSearch(event.currentTarget.value)}
          />
        </label>
        <label>
          Show
          <select id="outcome" value={outcome} onChange={(event) => setOutcome(event.currentTarget.value)}>
            <option value="all">Everything</option>
            <option value="allowed">Allowed</option>
            <option value="denied">Denied</option>
          </select>
        </label>
        <button id="clear-log" onClick={() => attempt(call("clearLog"))}>
          Clear the log
        </button>
      </div>
      <div class="card table">
        {found.length > 0 ? (
          <table>
            <thead>
              <tr>
                <th>When</th>
                <th>Site</th>
                <th>What</th>
                <th>Decision</th>
                <td />
              </tr>
            </thead>
            <tbody>
              {found.slice(0, rows).map((entry) => (
                <Row
                  key={entry.id}
                  entry={entry}
                  added={addedFor(entry, sites)}
                  offer={() => propose(entry)}
                  attempt={attempt}
                />
              ))}
            </tbody>
          </table>
        ) : (
          entries && (
            <p class="empty">
              {entries.length > 0 ? "Nothing matches the filter." : "No site has done anything yet."}
            </p>
          )
        )}
      </div>
      {found.length > rows && (
        <button onClick={() => setRows(rows + PAGE_ROWS)}>Show more ({found.length - rows} left)</button>
      )}
      {offer && <Offer {...offer} attempt={attempt} closed={() => setOffer(undefined)} />}
    </>
  );
}
