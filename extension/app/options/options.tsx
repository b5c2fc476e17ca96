import type { VNode } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import { call, useAttempt, useLive } from "../ui/controls.js";
import { Notices } from "../ui/notices.js";
import { Brand, Failure, Loading, mount } from "../ui/parts.js";
import { Log } from "./log.js";
import { PolicyEditor } from "./policy.js";
import { Sites } from "./sites.js";
import { Tester } from "./tester.js";

const SECTIONS = {
  sites: ["Sites", "The sites that can use cowbridge, and what each may do."],
  log: ["Activity", "What sites did or tried, newest first. What they sent and received is never recorded."],
  policy: ["Policy", "Rules for many sites at once. You need none to allow a site by hand."],
  test: ["Test", "Would this be allowed, and why? The answer covers the saved policy and your grants."],
} as const;

type Section = keyof typeof SECTIONS;

/** `#log/https://example.com` is a section and its detail. */
function readAddress(): [Section, string] {
  const [name = "", ...detail] = location.hash.slice(1).split("/");
  return [Object.hasOwn(SECTIONS, name) ? (name as Section) : "sites", detail.join("/")];
}

function Options(): VNode {
  const [[section, detail], setAddress] = useState(readAddress);
  useLayoutEffect(() => addEventListener("hashchange", () => setAddress(readAddress())), []);
  const overview = useLive("settings", () => call("overview"));
  const [failure, attempt] = useAttempt();
  const [title, lead] = SECTIONS[section];

  return (
    <>
      <header>
        <Brand />
        <nav aria-label="Sections">
          {Object.entries(SECTIONS).map(([name, [label]]) => (
            <a key={name} href={`#${name}`} aria-current={name === section ? "page" : undefined}>
              {label}
            </a>
          ))}
        </nav>
      </header>
      <main>
        <div>
          <h1>{title}</h1>
          <p class="hint">{lead}</p>
        </div>
        {overview ? <Notices overview={overview} attempt={attempt} /> : <Loading />}
        <Failure message={failure} />
        {overview && !overview.fault && section === "sites" && (
          <Sites overview={overview} attempt={attempt} />
        )}
        {/* Not before the notices above them are known, or a button would move from under the pointer. */}
        {overview && section === "log" && (
          <Log key={detail} site={detail} sites={overview.sites} attempt={attempt} />
        )}
        {overview && section === "test" && <Tester />}
        {/* Kept while hidden, so that a look at another section loses no typing. */}
        {overview && !overview.fault && (
          <div class="stack" hidden={section !== "policy"}>
            <PolicyEditor overview={overview} />
          </div>
        )}
      </main>
    </>
  );
}

mount(<Options />);
