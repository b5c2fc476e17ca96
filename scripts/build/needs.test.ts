import { expect, test } from "vitest";
import { needsOf, sitesFor, uselessRules } from "./needs.js";

const origins = ["https://example.com"];
const policy = (...rules) => ({ version: 1, rules });
const allow = (path) => ({ origins, path, allow: ["call"] });
const permissionsFor = (rules, browser = "chromium") => needsOf(rules, browser).permissions;

test.each([
  ["chrome.tabs.query", ["tabs"]],
  ["chrome.tabs.onUpdated.addListener", ["tabs"]],
  ["chrome.tabs.remove", []],
  ["chrome.runtime.getPlatformInfo", []],
  ["chrome.storage.local.*", ["storage"]],
  ["chrome.system.cpu.getInfo", ["system.cpu"]],
  ["chrome.cookies.**", ["cookies"]],
  ["chrome.runtime.sendNativeMessage", ["nativeMessaging"]],
  ["chrome.downloads.setUiOptions", ["downloads", "downloads.ui"]],
  ["chrome.downloads.search", ["downloads"]],
  ["chrome.management.getSelf", []],
  ["chrome.instanceID.getID", ["gcm"]],
  ["chrome.privacy.network.networkPredictionEnabled.get", ["privacy"]],
  ["chrome.declarativeContent.onPageChanged.addRules", ["declarativeContent"]],
  ["chrome.menus.create", []],
  ["chrome.storage.managed.get", []],
  ["notes.**", []],
])("%s needs %j", (path, permissions) => {
  expect(permissionsFor(policy(allow(path)))).toEqual(permissions);
});

test("a wildcard needs no dangerous permission, and nothing that is denied", () => {
  const needed = permissionsFor(
    policy(allow("chrome.**"), { origins, path: "chrome.history", deny: ["get"] }),
  );
  expect(needed).toEqual(expect.arrayContaining(["bookmarks", "tabs"]));
  for (const name of ["cookies", "debugger", "scripting", "nativeMessaging", "history"])
    expect(needed).not.toContain(name);
});

test.each([
  ["chrome.tabs.captureVisibleTab", "chromium", [], { host_permissions: ["<all_urls>"] }],
  ["chrome.tabs.captureVisibleTab", "firefox", [], { host_permissions: ["<all_urls>"] }],
  ["chrome.menus.*", "firefox", ["menus", "menus.overrideContext"], {}],
  ["chrome.tabs.hide", "firefox", ["tabHide"], {}],
  ["chrome.contextualIdentities.query", "firefox", ["contextualIdentities", "cookies"], {}],
  ["chrome.userScripts.register", "firefox", [], { optional_permissions: ["userScripts"] }],
  ["chrome.userScripts.register", "chromium", ["userScripts"], {}],
  ["chrome.commands.getAll", "chromium", [], { commands: {} }],
  ["chrome.system.cpu.getInfo", "firefox", [], {}],
])("%s in %s needs %j and %j", (path, browser, permissions, also) => {
  expect(needsOf(policy(allow(path)), browser)).toEqual({ permissions, also });
});

test("a rule that a build cannot serve is named, with the cause", () => {
  const rules = policy(...["chrome.**", "chrome.menus.*", "chrome.omnibox.**", "notes.add"].map(allow));
  expect(uselessRules(rules, "chromium")).toEqual([
    "rules[1] (chrome.menus.*) cannot work in the chromium build: that browser does not have it",
    'rules[2] (chrome.omnibox.**) cannot work in the chromium build: it needs the manifest key "omnibox"',
  ]);
});

test("sites are those of allow and ask rules", () => {
  const rules = [
    { origins: ["*://*.example.com", "http://localhost:3000"], path: "a", ask: ["get"] },
    { origins: ["https://ads.example.org"], path: "a", deny: ["get"] },
  ];
  expect(sitesFor(policy(...rules))).toEqual([
    "http://*.example.com/*",
    "http://localhost/*",
    "https://*.example.com/*",
  ]);
});
