// What one site may do, for the popup and the options page.
import type { VNode } from "preact";
import { useRef } from "preact/hooks";
import { type Grant, grantKey, type SiteRight } from "../../background/grants/settings.js";
import type { SiteView } from "../background/controls.js";
import { type Attempt, call } from "./controls.js";
import { Note, Paths } from "./parts.js";
import { byDescription } from "./words.js";

const SOURCES = { administrator: "your administrator", build: "this build", user: "your policy" };
const EFFECTS = { allow: "Allowed", ask: "Asks first", deny: "Denied" } as const;

const termOf = ({ effect, visit }: Grant): string =>
  effect === "block" ? "Blocked" : visit ? "This visit" : "Always";

function ruleRows(rules: SiteView["rules"], revoke: (rights: SiteRight[]) => void): VNode[] {
  const items = rules.flatMap((rule) =>
    (["allow", "ask", "deny"] as const).flatMap((effect) =>
      (rule[effect] ?? []).map((action) => ({ ...rule, action, effect })),
    ),
  );
  const groups = byDescription(
    items,
    ({ effect, source, right, added }) => `${effect} ${source} ${!!right} ${!!added}`,
  );
  return groups.map(({ key, text, items: alike }) => {
    const { effect, source, added } = alike[0]!;
    const rights = alike.flatMap(({ right }) => right ?? []);
    return (
      <li key={key} class="rule">
        <div>
          <span class="what">{text}</span>
          <span class="term">
            <b class={effect}>{EFFECTS[effect]}</b> ·{" "}
            {added ? "added from Activity" : `set by ${SOURCES[source]}`}
          </span>
          <Paths items={alike} />
        </div>
        {rights.length > 0 && (
          <button class="revoke" aria-label={`Revoke: ${text}`} onClick={() => revoke(rights)}>
            Revoke
          </button>
        )}
      </li>
    );
  });
}

export function Rights({ site, attempt }: { site: SiteView; attempt: Attempt }): VNode {
  const { origin, grants, rules, on } = site;
  const section = useRef<HTMLDivElement>(null);
  const takeBack = (task: Promise<void>): void => {
    // The button is about to go, and would take the keyboard's place with it.
    section.current?.focus();
    attempt(task);
  };
  const revoke = (keys?: string[]): void => takeBack(call("revoke", origin, keys));
  const clicked = [
    ...grants.filter(({ effect }) => effect !== "block"),
    ...rules.filter(({ added }) => added),
  ];

  return (
    <div class={on ? "rights" : "rights paused"} ref={section} tabIndex={-1}>
      {site.muted && (
        <Note tone="warning">
          <p>Its requests were turned down several times, so it cannot ask for a while.</p>
          <button class="unmute" onClick={() => attempt(call("unmute", origin))}>
            Let it ask again
          </button>
        </Note>
      )}
      {grants.length + rules.length === 0 ? (
        on && <p class="empty">It may do nothing yet. When it asks for something, you decide.</p>
      ) : (
        <ul class="rows">
          {byDescription(grants, termOf).map(({ key, text, items }) => {
            const isBlock = items[0]!.effect === "block";
            const verb = isBlock ? "Unblock" : "Revoke";
            return (
              <li key={key} class="grant">
                <div>
                  <span class="what">{text}</span>
                  <span class="term">
                    <b class={isBlock ? "deny" : "allow"}>{termOf(items[0]!)}</b>
                    {!on && " · paused"}
                  </span>
                  <Paths items={items} />
                </div>
                <button
                  class="revoke"
                  aria-label={`${verb}: ${text}`}
                  onClick={() => revoke(items.map(grantKey))}
                >
                  {verb}
                </button>
              </li>
            );
          })}
          {ruleRows(rules, (rights) => takeBack(call("revokeRules", rights)))}
        </ul>
      )}
      {clicked.length > 1 && (
        <button class="revoke-all danger" onClick={() => revoke()}>
          Revoke all
        </button>
      )}
    </div>
  );
}
