// Small pieces that the pages share. A site's text is only ever a text node.
import { type ComponentChildren, render, type VNode } from "preact";
import type { Action } from "../../policy/types.js";
import type { Risk } from "./words.js";

export const mount = (page: VNode): void => render(page, document.body);

export const Brand = (): VNode => <span class="brand">cowbridge</span>;

/** Browsers report an origin in ASCII, and it is never decoded here, so a look-alike shows as punycode. */
export function Origin({ origin }: { origin: string }): VNode {
  const at = origin.includes("://") ? origin.indexOf("://") + 3 : 0;
  return (
    <span class="origin" translate={false}>
      <span class="scheme">{origin.slice(0, at)}</span>
      <wbr />
      {origin.slice(at)}
    </span>
  );
}

const RISK_NAMES: Record<Risk, string> = {
  low: "Low risk",
  medium: "Medium risk",
  high: "High risk",
  dangerous: "Dangerous",
};

export const RiskTag = ({ risk }: { risk: Risk }): VNode => (
  <span class={`tag ${risk}`}>{RISK_NAMES[risk]}</span>
);

export const Paths = ({ items }: { items: readonly { path: string; action: Action }[] }): VNode => (
  <span class="paths">
    {[...new Set(items.map(({ action, path }) => `${action} ${path}`))].map((text) => (
      <code key={text}>{text}</code>
    ))}
  </span>
);

export const Note = ({
  tone,
  children,
}: {
  tone: "good" | "warning" | "bad";
  children: ComponentChildren;
}): VNode => <div class={`note ${tone}`}>{children}</div>;

/** Until the background first answers. It fades in late, so that a quick answer shows no flash. */
export const Loading = (): VNode => <p class="loading hint">cowbridge is starting…</p>;

/** Always present, so that a screen reader hears when it fills. */
export const Failure = ({ message }: { message: string }): VNode => (
  <div role="alert">{message && <Note tone="bad">{message}</Note>}</div>
);

export function Switch({ on, label, set }: { on: boolean; label: string; set(on: boolean): void }): VNode {
  return (
    <button
      type="button"
      role="switch"
      class="switch"
      aria-checked={on}
      aria-label={label}
      onClick={() => set(!on)}
    />
  );
}

export function download(name: string, text: string): void {
  const url = URL.createObjectURL(new Blob([text], { type: "application/json" }));
  Object.assign(document.createElement("a"), { href: url, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}
