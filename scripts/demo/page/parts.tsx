import type { RemoteChrome } from "cowbridge/page";
import type { ComponentChildren, VNode } from "preact";

/** What the lists need in order to act. */
export interface Actions {
  chrome: RemoteChrome;
  /** Shows a failure. With `undo`, a success is announced and can be taken back. */
  run(task: Promise<unknown>, undo?: Undo): void;
  matches(item: { title?: string; url: string }): boolean;
}

export interface Undo {
  done: string;
  revert(): Promise<unknown>;
}

const ICONS = {
  close: "M6 6l12 12M18 6L6 18",
  pin: "M9 4h6l-1 6 4 4H6l4-4zM12 14v7",
  star: "M12 3.5l2.6 5.4 5.9.8-4.3 4.1 1 5.9-5.2-2.8-5.2 2.8 1-5.9L3.5 9.7l5.9-.8z",
  trash: "M4 7h16M9 7V4h6v3M6.5 7l1 13h9l1-13",
};

interface ToolProps {
  icon: keyof typeof ICONS;
  label: string;
  on?: boolean;
  onClick(): void;
}

export const Tool = ({ icon, label, on, onClick }: ToolProps): VNode => (
  <button class={`tool ${icon}`} aria-label={label} title={label} aria-pressed={on} onClick={onClick}>
    <svg viewBox="0 0 24 24" aria-hidden="true">
      <path d={ICONS[icon]} />
    </svg>
  </button>
);

interface RowProps {
  title: string | undefined;
  url: string;
  onOpen(): void;
  children: ComponentChildren;
}

export function Row({ title, url, onOpen, children }: RowProps): VNode {
  const site = (URL.canParse(url) && new URL(url).hostname.replace(/^www\./, "")) || url;
  // A letter in the site's own colour: a real favicon would tell the site that this page is open.
  const hue = [...site].reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0)) % 359, 7);
  return (
    <li class="row">
      <button class="open" title={url} onClick={onOpen}>
        <span class="letter" style={{ "--hue": hue }} aria-hidden="true">
          {site[0]}
        </span>
        <span class="title">{title || site}</span>
        <span class="site">{site}</span>
      </button>
      {children}
    </li>
  );
}

interface CardProps {
  title: string;
  count?: number;
  action?: ComponentChildren;
  children: ComponentChildren;
}

export const Card = ({ title, count, action, children }: CardProps): VNode => (
  <section class="card" aria-label={title}>
    <div class="heading">
      <h2>{title}</h2>
      {count !== undefined && <span class="count">{count}</span>}
      {action}
    </div>
    {children}
  </section>
);
