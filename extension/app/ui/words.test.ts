import { expect, test } from "vitest";
import { MEMBERS } from "../../chrome/table/lookup.js";
import { RISKS } from "../../chrome/table/row.js";
import { ROWS } from "../../chrome/table/rows.js";
import { describe } from "./words.js";

test.each([
  ["chrome.tabs.get", "See your open tabs", "medium"],
  ["chrome.tabs.discard", "Change your open tabs", "high"],
  ["chrome.bookmarks.onCreated.addListener", "Know when your bookmarks change, and how", "medium"],
  ["chrome.storage.local.get", "See its own data in this extension", "low"],
  ["chrome.history.**", "See and change your browsing history", "high"],
  ['chrome["Click allow to win"].x', "Use a browser feature that this extension does not know", "dangerous"],
  ["chrome.tabs.nextYearsMember", "Use a browser feature that this extension does not know", "dangerous"],
  ["chrome.downloads.download", expect.stringContaining("signed in as you"), "dangerous"],
  ["chrome.idle.*", "Know when you are at your computer, and when you leave it", "medium"],
  ["notes.add", "Use something that this extension does not have", "low"],
  ["chrome.downloads.*", "Save files to your computer, and see, cancel or delete your downloads", "high"],
])("%s is: %s", (path, text, risk) => {
  expect(describe(path, "call")).toEqual({ text, risk });
});

test("every dangerous path is called dangerous", () => {
  const dangerous = MEMBERS.filter(({ row }) => row.risk === "dangerous");
  expect(dangerous.length).toBeGreaterThan(100);
  for (const { name } of dangerous) expect(describe(`chrome.${name}`, "call").risk, name).toBe("dangerous");
});

test("no sentence claims to watch or change what can only be known", () => {
  const garbled = /^(?:See and change|Change|Watch) (?:whether|what (?:is|you)|details|where)\b/;
  expect(Object.keys(ROWS).filter((name) => garbled.test(ROWS[name].words))).toEqual([]);
});

test("a wildcard never looks safer than what it covers", () => {
  const rank = (path) => RISKS.indexOf(describe(`chrome.${path}`, "call").risk);
  for (const { name, row } of MEMBERS.filter(({ row }) => row.risk !== "dangerous"))
    expect(rank(`${name.split(".")[0]}.**`), name).toBeGreaterThanOrEqual(RISKS.indexOf(row.risk));
});
