import { createClient } from "cowbridge/client";
import { cow, startContent, withCaller } from "cowbridge/content";

const rules = [{ origins: ["http://a.localhost:*"], path: "**", allow: ["get", "set", "call", "enumerate"] }];
const policy = { version: 1, rules };

const content = startContent({ name: "sync", policy });
// Its agent starts after it, and its host is in the background.
const other = startContent({ name: "other", policy });
// It has no agent.
const bare = startContent({ name: "bare", policy });

const failure = (task) => {
  try {
    task();
  } catch (error) {
    return `${error.code ?? error.name}: ${error.message}`;
  }
};
Object.assign(globalThis, {
  content,
  other,
  bare,
  cow,
  createClient,
  startContent,
  withCaller,
  policy,
  failure,
});

if (location.search === "?early") {
  for (const [name, { ready, exportFunction, window }] of Object.entries({ content, other })) {
    void ready.then(() => exportFunction(() => name, window, { defineAs: `from_${name}` }));
  }
}
