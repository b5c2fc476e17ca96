import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { rulesOf } from "../../background/grants/merge.js";
import { decodePolicyFile, MAX_POLICY_BYTES } from "../../policy/decode.js";
import { parsePolicy } from "../../policy/parse.js";
import type { Overview } from "../background/controls.js";
import { call, useAttempt } from "../ui/controls.js";
import { download, Failure, Note } from "../ui/parts.js";
import { Editor, findProblems, type Problem } from "./editor.js";

/** A pause in typing. */
const CHECK_MS = 150;

const EXAMPLE = `{ "origins": ["https://example.com"], "path": "chrome.tabs.query", "ask": ["call"] }`;

async function readFile(file: File): Promise<string> {
  try {
    const bytes = await file.slice(0, MAX_POLICY_BYTES + 1).arrayBuffer();
    const { text, lossy } = decodePolicyFile(bytes);
    // Only the bytes can tell whether what was lost matters.
    if (lossy) parsePolicy(bytes);
    // As a text area would.
    return text.replace(/\r\n?/g, "\n");
  } catch (error) {
    throw new Error(`${file.name} was not imported: ${(error as Error).message}`);
  }
}

/** The saved policy, with a rule for each lasting grant and block: a start for a fleet's policy. */
function withGrantRules({ policy: text, sites }: Overview): string {
  const policy = parsePolicy(text);
  const grants = sites.flatMap(({ on, grants }) => (on ? grants : []));
  const rules = grants.filter(({ visit, effect }) => !visit && effect !== "answer").flatMap(rulesOf);
  return `${JSON.stringify({ ...policy, rules: [...policy.rules, ...rules] }, null, 2)}\n`;
}

function OwnPolicy({ overview }: { overview: Overview }): VNode {
  const [draft, setDraft] = useState<{ text: string; basedOn: string }>();
  const [problems, setProblems] = useState<Problem[]>([]);
  const [failure, attempt] = useAttempt();
  const picker = useRef<HTMLInputElement>(null);
  const saved = overview.policy;
  const text = draft?.text ?? saved;
  const isUnsaved = text !== saved;
  const isOvertaken = isUnsaved && draft!.basedOn !== saved;

  const edit = (next: string): void => setDraft((old) => ({ text: next, basedOn: old?.basedOn ?? saved }));
  const save = (basedOn: string): void => attempt(call("savePolicy", text, basedOn));

  useEffect(() => {
    const timer = setTimeout(() => setProblems(findProblems(text)), CHECK_MS);
    return () => clearTimeout(timer);
  }, [text]);
  useEffect(() => {
    if (!isUnsaved) return setDraft((old) => (old?.text === saved ? undefined : old));
    const warn = (event: Event): void => event.preventDefault();
    addEventListener("beforeunload", warn);
    return () => removeEventListener("beforeunload", warn);
  }, [isUnsaved, draft]);

  function importFile(): void {
    const file = picker.current!.files?.[0];
    if (file)
      attempt(
        readFile(file)
          .then(edit)
          .finally(() => (picker.current!.value = "")),
      );
  }

  return (
    <>
      {isOvertaken && (
        <div id="conflict" role="alert">
          <Note tone="warning">
            <p>The policy was changed somewhere else while you edited it.</p>
            <div class="buttons">
              <button id="take-theirs" onClick={() => setDraft(undefined)}>
                Drop my edits
              </button>
              <button id="keep-mine" onClick={() => save(saved)}>
                Replace it with mine
              </button>
            </div>
          </Note>
        </div>
      )}
      <Editor text={text} problems={problems} onInput={edit} />
      <Failure message={failure} />
      <div class="buttons">
        <button
          id="save"
          class="primary"
          aria-disabled={!isUnsaved || isOvertaken || problems[0]?.kind === "error"}
          onClick={() => isUnsaved && save(draft!.basedOn)}
        >
          Save
        </button>
        {isUnsaved && <button onClick={() => setDraft(undefined)}>Undo changes</button>}
        <span id="saved" class="hint wide" role="status">
          {isUnsaved ? "Not saved yet" : "Saved"}
        </span>
        <input id="import" ref={picker} type="file" hidden onChange={importFile} />
        <button onClick={() => picker.current!.click()}>Import…</button>
        <button id="export" onClick={() => download("policy.json", text)}>
          Export
        </button>
        <button id="export-grants" onClick={() => download("policy.json", withGrantRules(overview))}>
          Export with grants
        </button>
      </div>
      <p class="hint">
        Each rule goes between the brackets of <code>"rules"</code>, and can <code>allow</code>,{" "}
        <code>ask</code> or <code>deny</code>. A denial always wins. For example:
      </p>
      <pre class="card">{EXAMPLE}</pre>
    </>
  );
}

export function PolicyEditor({ overview }: { overview: Overview }): VNode {
  const { imposed } = overview;
  return (
    <>
      {!imposed?.locked && <OwnPolicy overview={overview} />}
      {imposed && (
        <>
          <h2>{imposed.source === "build" ? "The policy of this build" : "Your administrator's policy"}</h2>
          <p class="hint">It cannot be changed here, and nothing overrides its denials.</p>
          <pre id="imposed" class="card">
            {JSON.stringify(imposed.policy, null, 2)}
          </pre>
        </>
      )}
    </>
  );
}
