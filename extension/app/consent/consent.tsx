import type { VNode } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import browser from "webextension-polyfill";
import type { Choice } from "../background/prompts.js";
import { missingPermissions, optionalFor } from "../permissions.js";
import { call, useAttempt, useLive } from "../ui/controls.js";
import { Brand, Failure, mount, Note, Origin, Paths, RiskTag } from "../ui/parts.js";
import { byDescription, type Risk } from "../ui/words.js";
import { NOT_NOW, useArming } from "./arming.js";

const id = location.hash.slice(1);

const ADVICE: Record<Risk, string> = {
  low: "This tells the site little about you, and changes little.",
  medium: "This reaches beyond the site's own page. Allow it only if you expected the question.",
  high: "This lets the site see or change private things. Allow it only if you trust this site.",
  dangerous:
    "With this, the site could take over your accounts or your browser. If someone told you to allow it, it may be a scam.",
};

const CHOICES: readonly [Choice, string][] = [
  ["visit", "Allow for this visit"],
  ["always", "Always allow"],
  ["block", "Block"],
];

function doubtsAbout(origin: string, embedded: boolean): string[] {
  const { protocol, hostname } = new URL(origin);
  const isLocal = /(?:^|\.)localhost$|^127\.[\d.]+$|^\[::1\]$/.test(hostname);
  return [
    /(?:^|\.)xn--/.test(hostname) &&
      "This address has unusual letters, shown here in code. It may imitate another site.",
    protocol === "http:" && !isLocal && "This site is not secure: others on your network can pose as it.",
    embedded && "The request comes from a frame inside a page.",
  ].filter((doubt) => doubt !== false);
}

async function close(): Promise<void> {
  await browser.tabs.remove((await browser.tabs.getCurrent()).id!);
}

async function load() {
  const prompt = await call("prompt", id);
  // The background stopped, and the call that was waiting has failed.
  if (!prompt) return void close();
  return { ...prompt, missing: await missingPermissions(prompt.wants.map(({ path }) => path)) };
}

function Consent(): VNode | null {
  const prompt = useLive("settings", load);
  const [failure, attempt] = useAttempt();
  const [unticked, setUnticked] = useState<readonly string[]>([]);
  const { armed, meant } = useArming(!!prompt);
  useLayoutEffect(() => addEventListener("keydown", ({ key }) => key === "Escape" && void close()), []);
  if (!prompt) return null;

  const { origin, embedded, wants } = prompt;
  const groups = byDescription(wants);
  const ticked = groups.filter(({ key }) => !unticked.includes(key));
  const picked = ticked.flatMap(({ items }) => items);
  const missing = prompt.missing.filter((name) =>
    picked.some(({ path }) => optionalFor(path).includes(name)),
  );
  const { risk } = ticked[0] ?? groups[0]!;
  const canChoose = armed && ticked.length > 0;
  const tick = (key: string, on: boolean): void =>
    setUnticked((keys) => (on ? keys.filter((other) => other !== key) : [...keys, key]));

  async function choose(choice: Choice): Promise<void> {
    // First, while the click still counts as the user's gesture.
    if (
      choice !== "block" &&
      missing.length > 0 &&
      !(await browser.permissions.request({ permissions: missing }))
    ) {
      throw new Error("The browser's permission was not given, so nothing was allowed.");
    }
    await call("answer", id, choice, picked);
  }

  return (
    <main>
      <header>
        <Brand />
        <h1>
          <Origin origin={origin} /> <span class="wants">wants to</span>
        </h1>
      </header>
      <section class="asked" tabIndex={0} aria-label="What the site asks for">
        <ul class="rows card">
          {groups.map((group) => (
            <li key={group.key}>
              <label>
                {groups.length > 1 && (
                  <input
                    type="checkbox"
                    checked={!unticked.includes(group.key)}
                    onChange={(event) => tick(group.key, event.currentTarget.checked)}
                  />
                )}
                <span>
                  <span class="what">{group.text}</span>
                  <Paths items={group.items} />
                </span>
              </label>
              <RiskTag risk={group.risk} />
            </li>
          ))}
        </ul>
      </section>
      <div class="advice">
        <Note tone={risk === "low" ? "good" : risk === "medium" ? "warning" : "bad"}>
          {groups.length > 3 && (
            <p>
              <b>It asks for {groups.length} things. Scroll to read them all.</b>
            </p>
          )}
          {[ADVICE[risk], ...doubtsAbout(origin, embedded)].map((text) => (
            <p key={text}>{text}</p>
          ))}
        </Note>
        {missing.length > 0 && (
          <p id="permission" class="hint">
            Your browser may then ask you to give cowbridge its own permission for: {missing.join(", ")}.
          </p>
        )}
        <Failure message={failure} />
      </div>
      <footer>
        {CHOICES.map(([choice, label]) => (
          <button
            key={choice}
            id={choice}
            class={choice === (risk === "dangerous" ? "block" : "visit") ? "primary" : undefined}
            aria-disabled={!canChoose}
            onClick={(event) => meant(event) && canChoose && attempt(choose(choice))}
          >
            {label}
          </button>
        ))}
        <button id={NOT_NOW} onClick={() => void close()}>
          Not now
        </button>
        <p class="hint">
          {groups.length > 1 && `Your answer is for what is ticked: ${ticked.length} of ${groups.length}. `}A
          visit ends when you close or reload the page. After “Not now”, the site may ask again.
        </p>
      </footer>
    </main>
  );
}

mount(<Consent />);
