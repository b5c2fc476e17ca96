import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { MEMBERS } from "../../extension/chrome/table/lookup.js";
import { ROWS } from "../../extension/chrome/table/rows.js";
import { explain, parsePolicy } from "../../extension/policy/index.js";
import { bundleScript } from "../build/bundle.js";
import { factsOf } from "./facts.js";
import { outputsOf } from "./outputs.js";
import { refresh } from "./refresh.js";

test('what is generated from the table is up to date: run "npm run chrome-table"', async () => {
  for (const [file, text] of await outputsOf(ROWS))
    expect(readFileSync(file, "utf8") === text, file).toBe(true);
});

test("every row is reviewed, and a dangerous namespace holds nothing milder", () => {
  expect(Object.keys(ROWS).filter((name) => !ROWS[name].words)).toEqual([]);
  const milder = Object.keys(ROWS).filter(
    (name) => ROWS[name.replace(/\.\w+$/, "")].risk === "dangerous" && ROWS[name].risk !== "dangerous",
  );
  expect(milder).toEqual([]);
});

test("a wildcard reaches exactly the members that are not dangerous", () => {
  const origin = "https://a.test";
  const policy = parsePolicy(
    JSON.stringify({ version: 1, rules: [{ origins: [origin], path: "**", allow: ["call"] }] }),
  );
  for (const { name, row } of MEMBERS)
    expect(explain(policy, { origin, path: `chrome.${name}`, action: "call" }).allowed, name).toBe(
      row.risk !== "dangerous",
    );
});

test("a refresh adds a new member as dangerous, and keeps what a review decided", () => {
  const options = { type: "object", properties: { url: { type: "string" }, tabId: { type: "integer" } } };
  const functions = ["old", "new"].map((name) => ({ name, async: true, parameters: [options] }));
  const facts = factsOf({ namespaces: [{ namespace: "cows", functions }], needs: () => ["cows"] });
  const reviewed = { risk: "low", words: "Moo", shape: "synchronous", needs: {}, args: { "0.url": "data" } };
  const table = refresh({ "cows.old": reviewed }, { chromium: new Map(), firefox: facts });
  const found = { shape: "promise", needs: { firefox: ["cows"] } };
  expect(table["cows.old"]).toEqual({ ...reviewed, ...found, args: { "0.url": "data", "0.tabId": "tab" } });
  expect(table["cows.new"]).toEqual({
    risk: "dangerous",
    words: "",
    ...found,
    args: { "0.url": "address", "0.tabId": "tab" },
  });
});

test("a host carries neither the table's words nor its needs", async () => {
  const entry = fileURLToPath(new URL("../../extension/background/index.ts", import.meta.url));
  const code = await bundleScript(entry, { global: "cowbridge" });
  expect(code).toContain("exposeChrome");
  for (const text of [ROWS["tabs.query"].words, "only:ChromeOS"]) expect(code).not.toContain(text);
}, 60_000);
