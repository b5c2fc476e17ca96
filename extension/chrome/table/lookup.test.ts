import { expect, test } from "vitest";
import { lintWithTable } from "./lint.js";
import { membersReached } from "./lookup.js";
import { asAtTheGate } from "./question.js";

test.each([
  ["chrome.tabs.query", ["tabs.query"]],
  ["chrome.tabs.query().*.url", ["tabs.query"]],
  ["chrome.tabs.query.nonsense", []],
  ["chrome.tabs.onCreated.addListener", ["tabs.onCreated"]],
  ["chrome.tabs.onCreated.dispatch", []],
  ["chrome.topSites.*", ["topSites.get"]],
  ["chrome.*.getAllCookieStores", []],
  ["chrome.cookies.getAllCookieStores", ["cookies.getAllCookieStores"]],
  ["chrome.declarativeContent.ShowAction", ["declarativeContent.ShowAction"]],
  ["chrome.proxy.settings.onChange.addListener", ["proxy.settings"]],
  ['chrome["tabs.query"]', []],
  ["chrome.constructor", []],
  ["notes.**", []],
])("%s reaches %j", (path, names) => {
  expect(membersReached(path).map(({ name }) => name)).toEqual(names);
});

test.each([
  ["chrome.tabs.query", []],
  ["chrome.tabs.qurey", [["unknown", 'counts as dangerous; did you mean "query"?']]],
  ["chrome.tab.*", [["unknown", 'did you mean "tabs"?']]],
  ["chrome.find.find", [["dangerous", "chrome.find lends"]]],
  ["chrome.downloads.download", [["dangerous", "method, body, headers"]]],
  ["chrome.storage.managed.get", [["dead", "the administrator's"]]],
])("check says of %s: %j", (path, expected) => {
  const warnings = lintWithTable({
    version: 1,
    rules: [{ origins: ["https://a.test"], path, allow: ["call"] }],
  });
  expect(warnings.map(({ kind, message }) => [kind, message])).toEqual(
    expected.map(([kind, text]) => [kind, expect.stringContaining(text)]),
  );
});

test("a question's addresses are normalised as a call's are, and its other data is not", () => {
  const url = "https://A.test/public/../admin";
  const asked = (path, ...args) => asAtTheGate({ origin: "https://a.test", path, action: "call", args }).args;
  expect(asked("chrome.tabs.update", 1, { url })).toEqual([1, { url: "https://a.test/admin" }]);
  expect(asked("chrome.tabs.sendMessage", 1, { url })).toEqual([1, { url }]);
});
