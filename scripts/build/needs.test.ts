import { expect, test } from "vitest";
import { permissionsFor, sitesFor } from "./needs.js";

const origins = ["https://example.com"];
const policy = (...rules) => ({ version: 1, rules });
const allow = (path) => ({ origins, path, allow: ["call"] });

test.each([
  ["chrome.tabs.query", ["tabs"]],
  ["chrome.tabs.onUpdated.addListener", ["tabs"]],
  ["chrome.tabs.remove", []],
  ["chrome.runtime.getPlatformInfo", []],
  ["chrome.storage.local.*", ["storage"]],
  ["chrome.system.cpu.getInfo", ["system.cpu"]],
  ["chrome.cookies.**", ["cookies"]],
  ["chrome.runtime.sendNativeMessage", ["nativeMessaging"]],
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
