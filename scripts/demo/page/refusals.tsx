// Real calls that the policy refuses. The extension tells a page no reason, so the reason comes from `explain`.
import type { BridgeError, RemoteChrome } from "cowbridge/page";
import { explain, type Policy } from "cowbridge/policy";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { Card } from "./parts.js";

interface Attempt {
  label: string;
  /** Below `chrome`. */
  method: [namespace: string, name: string];
  args: unknown[];
}

const attemptsOn = (tabId: number): Attempt[] => [
  { label: "Read your history", method: ["history", "search"], args: [{ text: "" }] },
  { label: "Redirect another tab", method: ["tabs", "update"], args: [tabId, { url: "about:blank" }] },
  { label: "Capture your screen", method: ["tabs", "captureVisibleTab"], args: [] },
  { label: "Delete a bookmark folder", method: ["bookmarks", "removeTree"], args: ["1"] },
];

interface Props {
  chrome: RemoteChrome;
  policy: Policy;
}

function Refusal({ label, method, args, chrome, policy }: Attempt & Props): VNode {
  const [result, setResult] = useState<{ outcome: string; why: string }>();
  const path = `chrome.${method.join(".")}`;

  async function attempt(): Promise<void> {
    const namespaces = chrome as unknown as Record<
      string,
      Record<string, (...args: unknown[]) => Promise<unknown>>
    >;
    const outcome = await namespaces[method[0]]![method[1]]!(...args).then(
      () => "The call went through",
      ({ code, name, message }: BridgeError) => `${code ?? name}: ${message}`,
    );
    setResult({
      outcome,
      why: explain(policy, { origin: location.origin, path, action: "call", args }).reason,
    });
  }

  return (
    <li class="attempt">
      <b>{label}</b>
      <code class="call">{path}</code>
      <button aria-label={`Try to ${label.toLowerCase()}`} onClick={attempt}>
        Try
      </button>
      <div class="result" role="status">
        {result && <p class="outcome">{result.outcome}</p>}
        {result && <p class="why">{result.why}</p>}
      </div>
    </li>
  );
}

export const Refusals = ({ tabId, ...props }: Props & { tabId: number }): VNode => (
  <Card
    title="Policy"
    action={
      <a href="/policy.json" target="_blank">
        {props.policy.rules.length} rules in policy.json
      </a>
    }
  >
    <p class="lead">This page may manage tabs and bookmarks, and no more. Try to overstep.</p>
    <ul>
      {attemptsOn(tabId).map((attempt) => (
        <Refusal key={attempt.label} {...attempt} {...props} />
      ))}
    </ul>
  </Card>
);
