import { expect, test } from "vitest";
import { DANGEROUS_PATHS } from "../../policy/dangerous.js";
import { describe, RISKS } from "./words.js";

test.each([
  ["chrome.tabs.get", "See your open tabs", "medium"],
  ["chrome.tabs.discard", "Change your open tabs", "high"],
  ["chrome.bookmarks.onCreated.addListener", "Watch your bookmarks", "medium"],
  ["chrome.storage.local.get", "See its own data in this extension", "low"],
  ["chrome.history.**", "See and change your browsing history", "high"],
  ['chrome["Click allow to win"].x', "Use another browser feature", "high"],
])("%s is: %s", (path, text, risk) => {
  expect(describe(path, "call")).toEqual({ text, risk });
});

test("every dangerous path is called dangerous", () => {
  for (const path of DANGEROUS_PATHS)
    expect(describe(path.replace("*", "x"), "call").risk, path).toBe("dangerous");
});

test("a wildcard never looks safer than what it covers", () => {
  const rank = (path) => RISKS.indexOf(describe(`chrome.${path}`, "call").risk);
  for (const name of ["bookmarks", "downloads", "history", "notifications", "runtime", "tabs", "windows"])
    for (const member of ["create", "remove", "update", "download", "query", "onUpdated.addListener"])
      expect(rank(`${name}.**`), `${name}.${member}`).toBeGreaterThanOrEqual(rank(`${name}.${member}`));
});
