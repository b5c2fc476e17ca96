// Watches one host for its author's mistakes. Only a denial reaches it, so an allowed call pays nothing.
import { noop } from "../../page-sdk/wire/builtins.js";
import { labelOf } from "../gate/parts/names.js";
import type { Denial } from "../gate/parts/operation.js";
import type { Membrane, Observer } from "../membrane/membrane.js";
import { NO_MAP } from "../policy/check.js";
import { lintPolicy } from "../policy/lint.js";
import type { Site } from "../policy/types.js";
import { OPEN, type Outline } from "../policy/warnings/outline.js";
import { isRisk } from "../policy/warnings/warning.js";
import { adviceOn, type Surroundings } from "./denials.js";
import { mayBeUnpacked, say } from "./say.js";
import { whyUnnamed } from "./strangers.js";

/** What only a host that can expose chrome.* carries. */
export interface ChromeKnowledge {
  outline(): Outline;
  missing: Surroundings["missingInChrome"];
}

/** The page that woke the background is served first. */
const LINT_AFTER_MS = 500;
/** Checking more would hold up pages. `cowbridge check` takes any number. */
const MOST_RULES = 1000;
/** Denials that are looked into, until the policy or the roots change. */
const MOST_SEEN = 1000;

/** Nothing below a root is looked at, since that could run its code. */
const outlineOf = (root: object): Outline =>
  typeof root === "function" ? { ...OPEN, kind: "method" } : OPEN;

class Watcher implements Observer {
  readonly #membrane: Membrane;
  readonly #chrome: ChromeKnowledge | undefined;
  readonly #seen = new Set<string>();
  #isLintDue = false;

  constructor(membrane: Membrane, chrome: ChromeKnowledge | undefined) {
    this.#membrane = membrane;
    this.#chrome = chrome;
  }

  changed(): void {
    this.#seen.clear();
    if (this.#isLintDue || this.#membrane.policy.source.rules.length === 0) return;
    this.#isLintDue = true;
    setTimeout(() => {
      this.#isLintDue = false;
      this.#ifUnpacked(() => this.#lint());
    }, LINT_AFTER_MS);
  }

  refused(site: Site): void {
    this.#ifUnpacked(() => say(whyUnnamed(this.#membrane.policy, site)));
  }

  denied(denial: Denial): void {
    const { site, trail, action, reason } = denial;
    if (this.#seen.size >= MOST_SEEN) return;
    const key = `${site.origin} ${action} ${labelOf(trail)} ${reason}`;
    if (this.#seen.has(key)) return;
    this.#seen.add(key);
    const membrane = this.#membrane;
    // The page warns of this read itself, and a content script shares its console.
    if (!this.#chrome && action === "get" && reason === NO_MAP.reason && membrane.policy.onDenied === "warn")
      return;
    this.#ifUnpacked(() => {
      const advice = adviceOn({ membrane, missingInChrome: this.#chrome?.missing }, denial);
      if (advice) say(advice);
    });
  }

  /** Always later, so that a page's answer never depends on it. */
  #ifUnpacked(look: () => void): void {
    mayBeUnpacked()
      .then((may) => (may ? look() : (this.#membrane.observer = undefined)))
      // An exposed proxy may throw, and a map may be malformed. The gate reports both.
      .catch(noop);
  }

  #lint(): void {
    const { policy, roots } = this.#membrane;
    if (policy.source.rules.length > MOST_RULES) return;
    const outline: Outline = {
      ...OPEN,
      keys: () => Object.keys(roots),
      member: (key) => (key === "chrome" && this.#chrome?.outline()) || (roots[key] && outlineOf(roots[key])),
    };
    for (const warning of lintPolicy(policy.source, outline))
      if (!isRisk(warning)) say(`In the policy, ${warning.message}`);
  }
}

export function watchForMistakes(membrane: Membrane, chrome?: ChromeKnowledge): void {
  membrane.observer = new Watcher(membrane, chrome);
  membrane.observer.changed();
}
