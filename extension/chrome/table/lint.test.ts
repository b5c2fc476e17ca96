import { expect, test } from "vitest";
import { explain, parsePolicy } from "../../policy/index.js";
import { follow } from "../../policy/warnings/outline.js";
import { lintWithTable } from "./lint.js";
import { chromeOutline } from "./outline.js";
import { ROWS } from "./rows.js";

const SITE = "https://a.example.com";
const allow = (path, actions = ["call"], more = {}) => ({ origins: [SITE], path, allow: actions, ...more });
const deny = (path, actions = ["call"], more = {}) => ({ origins: [SITE], path, deny: actions, ...more });
const on = (...origins) => allow("notes.add", ["call"], { origins });
const omit = (...keys) => allow("chrome.tabs.query", ["call"], { omit: keys });
const args = (schema) => allow("notes.add", ["call"], { args: [schema] });
const policyOf = (rules) => parsePolicy(JSON.stringify({ version: 1, rules }));
const lint = (rules) =>
  lintWithTable(policyOf(rules))
    .filter(({ kind }) => kind !== "broad" && kind !== "dangerous")
    .map(({ message }) => message);

const HISTORY = allow("chrome.history.**");

test.each([
  ["chrome.history", "call", 'write "chrome.history.**"'],
  ["browser.history.**", "call", 'did you mean "chrome.history.**"'],
  ["history.**", "call", 'did you mean "chrome.history.**"'],
  ["Chrome.history.**", "call", 'did you mean "chrome.history.**"'],
  ["remote.chrome.history.**", "call", 'did you mean "chrome.history.**"'],
  ["window.chrome.history.**", "call", 'did you mean "chrome.history.**"'],
  ["chrome.histroy.**", "call", 'real path is "chrome.history.**"'],
  ["chrome.history.serach", "call", 'real path is "chrome.history.search"'],
  ["chrome.history.search()", "call", 'write "chrome.history.search"'],
  ["chrome.history.search.*", "call", 'write "chrome.history.search"'],
  ["chrome.history.search", "get", 'deny "call"'],
  ["chrome.history.*", "get", 'deny "call"'],
  ["chrome.history.**", "set", 'deny "call"'],
  ["chrome.*", "call", 'write "chrome.**"'],
  ["chrome", "call", 'write "chrome.**"'],
])("a denial on %s of %s gets a warning, and still denies nothing", (path, action, fix) => {
  const rules = [HISTORY, deny(path, [action])];
  expect(lint(rules)).toEqual([expect.stringMatching(/^rules\[1\]\.path: /)]);
  expect(lint(rules)[0]).toContain(fix);
  const question = { origin: SITE, path: "chrome.history.search", action: "call" };
  expect(explain(policyOf(rules), question).allowed).toBe(true);
});

test.each([
  [[HISTORY, deny("chrome.history.*")], "addListener is not denied"],
  [[HISTORY, deny("chrome.history.onVisited")], 'write "chrome.history.onVisited.**"'],
  [[allow("notes.**"), deny("notes")], 'write "notes.**"'],
  [[allow("notes.**"), deny("notes", ["set"])], 'write "notes.**"'],
  [[allow("notes.**"), deny("note.wipe")], 'did you mean "notes.wipe"'],
  [[allow("notes.**"), deny("notes.wipe()")], 'write "notes.wipe"'],
  [[allow("notes.admin.*"), deny("notes.admin")], 'write "notes.admin.**"'],
  [[allow("notes", ["get", "set", "call"])], 'write "notes.**"'],
  [[allow("notes.add()")], 'write "notes.add"'],
  [[allow("notes.open().title", ["get"])], "no rule allows calling it"],
  [[allow("chrome.tabs")], 'write "chrome.tabs.**"'],
  [[allow("chrome.tabs.onCreated")], 'write "chrome.tabs.onCreated.**"'],
  [[allow("chrome.storage.*")], 'write "chrome.storage.**"'],
  [[allow("chrome.tabs.query", ["get"])], 'add "call"'],
  [[allow("chrome.storage.local.*", ["get", "set"])], 'add "call"'],
  [[allow("browser.tabs.query")], 'did you mean "chrome.tabs.query"'],
  [[allow("chrome.tab.query")], 'real path is "chrome.tabs.query"'],
  [[allow("chrome.tab.qeury")], 'real path is "chrome.tabs.query"'],
  [[allow("chrome.storage.get")], 'real path is "chrome.storage.local.get"'],
  [[allow("chrome.cookie.getall")], 'real path is "chrome.cookies.getAll"'],
  [[allow("chrome.tabs.onCreated.addListner")], 'real path is "chrome.tabs.onCreated.addListener"'],
  [[allow("chrome.tabs.flyToTheMoon")], "check its spelling"],
  [[on("https://*.example.com/*")], 'add "https://example.com"'],
  [[on("http://localhost/*")], 'add "http://localhost:*"'],
  [[on("*://127.0.0.1/*")], 'add "*://127.0.0.1:*"'],
  [[deny("notes.**", ["call"], { origins: "*://*/*" })], 'add "*://*:*"'],
  [[on("https://*.b.test"), deny("notes.**", ["call"], { origins: "https://b.test" })], '"https://*.b.test"'],
  [[on("http://localhost:*"), deny("notes.**", ["call"], { origins: "http://localhost" })], "localhost:*"],
  [[omit("url, title")], 'write "url", "title"'],
  [[omit("url title")], 'write "url", "title"'],
  [[omit(" url")], 'write "url"'],
  [[omit("tab.url")], 'write "url"'],
  [[omit("*Url")], "no wildcards"],
  [[omit("faviconUrl")], 'write "favIconUrl"'],
  [[args({ maxLength: 5 })], 'add "type": "string"'],
  [[args({ type: "string", pattern: "https://a\\.test/" })], "start it with ^"],
  [[args({ type: "string", pattern: "^https://a\\.test" })], "end the host with /"],
  [[deny("notes.**", ["call"], { frames: false })], "holds in frames too"],
])("%j is told: %s", (rules, fix) => expect(lint(rules)).toEqual([expect.stringContaining(fix)]));

test.each([
  [[HISTORY, deny("chrome.history.deleteAll")]],
  [[HISTORY, deny("chrome.history.search", ["get", "call"])]],
  [[allow("chrome.tabs.*"), deny("chrome.history", ["get"])]],
  [[allow("chrome.tabs.*"), deny("chrome.history.**", ["get"])]],
  [[allow("chrome.tabs.**", ["get", "set", "call", "enumerate"])]],
  [[allow("chrome.tabs.query"), allow("chrome.tabs.query", ["get"])]],
  [[allow("chrome.tabs.query"), deny("chrome.tabs.query().*.url", ["get"])]],
  [[allow("chrome.tabs.TabStatus.COMPLETE", ["get"]), allow("chrome.runtime.id", ["get"])]],
  [[allow("chrome.privacy.network.networkPredictionEnabled.onChange.addListener")]],
  [[allow("notes.**", ["call", "set"]), deny("notes.wipe"), deny("notes.settings", ["set"])]],
  [[allow("notes.watch"), allow("notes.watch()")]],
  [[allow("ping", ["get", "call"])]],
  [[allow("history.undo"), deny("history.clear")]],
  [[allow("browser.name", ["get"]), allow("local.save")]],
  [[on("https://*.example.com", "https://example.org/*", "http://localhost:3000/*")]],
  [[on("https://*.example.com/*", "https://example.com/*")]],
  [[allow("notes.add", ["call"], { omit: ["first name"] })]],
  [[args({ type: "string", pattern: "^https://" })]],
  [[args({ type: "string", pattern: "^https://a\\.test/" })]],
])("%j does what it seems to", (rules) => expect(lint(rules)).toEqual([]));

test("the outline has every row of the table, as what it is", () => {
  const kinds = { namespace: "object", setting: "object", rules: "object", event: "event", value: "value" };
  for (const [name, { shape }] of Object.entries(ROWS)) {
    const { outline, length } = follow(chromeOutline(), name.split("."));
    expect([name.split(".").length, outline.kind], name).toEqual([
      length,
      Object.hasOwn(kinds, shape) ? kinds[shape] : "method",
    ]);
  }
});

test.each(["version: 1\nrules: []", "# mine\n\n---\nversion: 1", "- origins: [a]", "rules:\r\n  - a"])(
  "%j is told that YAML is not read",
  (text) => expect(() => parsePolicy(text)).toThrow("YAML is not read"),
);
