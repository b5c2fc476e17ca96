import { cow, createHost } from "cowbridge/background";

const origins = ["http://a.localhost:*"];
const allow = (path, actions = ["get", "set", "call"], more = {}) => ({
  origins,
  path,
  allow: actions,
  ...more,
});
const hostOf = (name, ...rules) => createHost({ name, policy: { version: 1, rules } });
const make = () =>
  cow(
    { title: "Inbox", token: "s3cret", add: (text) => text, wipe() {} },
    { title: "r", add: "r", wipe: "r" },
  );

const main = hostOf(
  "main",
  ...["notes.**", "bare.**", "chrome.history.**", "chrome.action.**", "chrome.tabs.**", "strict.title"].map(
    (path) => allow(path),
  ),
  allow("shallow", ["get", "call"]),
  allow("strict.add", ["call"], { args: [{ type: "string" }] }),
  { origins, path: "notes.wipe", deny: ["call"] },
);
for (const root of ["notes", "shallow", "strict"]) main.expose(root, make());
main.expose("bare", { title: "Inbox", add() {} });
main.exposeChrome();

hostOf("empty", allow("notes.**"), allow("chrome.tabs.query"));

hostOf(
  "misleading",
  allow("chrome.history.**"),
  { origins, path: "chrome.history", deny: ["call"] },
  allow("chrome.tabs.query", ["call"], { origins: ["http://localhost/*"], omit: ["url, title"] }),
).exposeChrome();

const late = hostOf("late", allow("notes.**"));
let loaded;
const waited = createHost({ name: "waited", policy: new Promise((resolve) => (loaded = resolve)) });
setTimeout(() => {
  late.expose("tardy", make());
  waited.expose("timely", make());
  loaded({ version: 1, rules: [] });
  main.expose("notes", make());
  hostOf("later");
});
