import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { ACTIONS } from "../../policy/normalise.js";
import { type Action, SELF } from "../../policy/types.js";
import type { Outlook } from "../background/controls.js";
import { obstacleAt } from "../permissions.js";
import { call, useLive } from "../ui/controls.js";
import { Note, Origin, RiskTag } from "../ui/parts.js";
import { describe, type Description } from "../ui/words.js";
import { originOf } from "./address.js";

const OUTLOOKS = {
  allow: ["good", "Allowed"],
  ask: ["warning", "You would be asked"],
  deny: ["bad", "Denied"],
  futile: ["bad", "It would fail"],
} as const;

function readArguments(text: string): unknown[] | undefined {
  if (text.trim() === "") return undefined;
  try {
    return JSON.parse(text) as unknown[];
  } catch {
    throw new Error(`Write the arguments as a JSON list, such as [{ "active": true }].`);
  }
}

type Answer =
  (Outlook & { origin: string; what: Description; obstacle: string | undefined }) | { problem: string };

const outcomeOf = ({
  effect,
  obstacle,
}: Outlook & { obstacle: string | undefined }): keyof typeof OUTLOOKS =>
  obstacle && effect !== "deny" ? "futile" : effect;

async function ask(form: FormData): Promise<Answer> {
  const field = (name: string): string => String(form.get(name) ?? "");
  try {
    const [origin, path, action] = [
      field("site").trim() === SELF ? SELF : originOf(field("site")),
      field("path").trim(),
      field("action") as Action,
    ];
    const outlook = await call("test", {
      origin,
      path,
      action,
      from: form.has("content") ? "content" : undefined,
      framed: form.has("framed"),
      args: readArguments(field("args")),
    });
    return { ...outlook, origin, what: describe(path, action), obstacle: obstacleAt(path) };
  } catch (error) {
    return { problem: (error as Error).message };
  }
}

export function Tester(): VNode {
  const [form, setForm] = useState<FormData>();
  const answer = useLive("settings", async () => form && ask(form), [form]);
  return (
    <>
      <form
        class="card fields"
        onSubmit={(event) => (event.preventDefault(), setForm(new FormData(event.currentTarget)))}
      >
        <label class="wide">
          Site
          <input name="site" placeholder="https://example.com, or self" required spellcheck={false} />
        </label>
        <label class="wide">
          Path
          <input name="path" defaultValue="chrome.tabs.query" required spellcheck={false} />
        </label>
        <label>
          Action
          <select name="action">
            {ACTIONS.map((action) => (
              <option key={action} selected={action === (form?.get("action") ?? "call")}>
                {action}
              </option>
            ))}
          </select>
        </label>
        <label class="full">
          Arguments, if a rule checks them
          <input name="args" placeholder='[{ "active": true }]' spellcheck={false} />
        </label>
        <label class="check wide">
          <input name="framed" type="checkbox" /> The site is in a frame on another site
        </label>
        <label class="check wide">
          <input name="content" type="checkbox" /> The caller is the content script on the site
        </label>
        <button id="run-test" class="primary">
          Test
        </button>
      </form>
      <div id="outlook" role="status">
        {answer &&
          ("problem" in answer ? (
            <Note tone="bad">{answer.problem}</Note>
          ) : (
            <Note tone={OUTLOOKS[outcomeOf(answer)][0]}>
              <h2>{OUTLOOKS[outcomeOf(answer)][1]}</h2>
              <p>
                <Origin origin={answer.origin} />: {answer.what.text} <RiskTag risk={answer.what.risk} />
              </p>
              <p>Why: {answer.reason}.</p>
              {answer.obstacle && (
                <p>
                  <b>It cannot work in this extension:</b> {answer.obstacle}.
                </p>
              )}
            </Note>
          ))}
      </div>
    </>
  );
}
