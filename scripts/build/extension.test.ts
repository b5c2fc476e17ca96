import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { runInNewContext } from "node:vm";
import { afterEach, beforeEach, expect, test } from "vitest";
import { buildExtension } from "./extension.js";
import { manifestFor } from "./manifest.js";

let root;
beforeEach(() => void (root = mkdtempSync(join(tmpdir(), "cowbridge-build-"))));
afterEach(() => rmSync(root, { recursive: true }));

const read = (path) => readFileSync(join(root, path), "utf8");

function build(manifest, files = {}, outDir = "out") {
  for (const [path, text] of Object.entries({ "src/manifest.json": JSON.stringify(manifest), ...files })) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  return buildExtension({
    manifest: join(root, "src/manifest.json"),
    outDir: join(root, outDir),
    browser: "chromium",
  });
}

test("bundles, copies and renames what the manifest names", { timeout: 30_000 }, async () => {
  await build(
    {
      content_scripts: [{ js: ["../shared.ts"], css: ["a.css"] }],
      icons: { 16: "art/16.png" },
      web_accessible_resources: [{ resources: ["lane.html", "art/*"] }],
      extra_entries: ["ui/consent.html"],
    },
    {
      "shared.ts": "export const answer: number = 42; report(answer);",
      "src/a.css": "",
      "src/art/16.png": "icon",
      "src/ui/consent.html": "<p>Sure?</p>",
    },
  );
  expect(JSON.parse(read("out/manifest.json"))).toEqual({
    content_scripts: [{ js: ["up/shared.js"], css: ["a.css"] }],
    icons: { 16: "art/16.png" },
    web_accessible_resources: [{ resources: ["lane.html", "art/*"] }],
  });
  expect(readdirSync(join(root, "out"))).toEqual(expect.arrayContaining(["a.css", "lane.html", "lane.js"]));
  expect([read("out/art/16.png"), read("out/ui/consent.html")]).toEqual(["icon", "<p>Sure?</p>"]);

  const reports = [];
  const page = { report: (value) => reports.push(value) };
  runInNewContext(read("out/up/shared.js"), page);
  expect(reports).toEqual([42]);
  expect(Object.keys(page), "a script leaves no global behind").toEqual(["report"]);
});

test("names a missing source, and keeps the earlier build", async () => {
  await build({ name: "first" });
  await expect(build({ background: { service_worker: "gone.ts" } })).rejects.toThrow(
    "gone.ts, which is missing",
  );
  expect(read("out/manifest.json")).toContain("first");
});

test.each(["src", ".", "notes"])("will not replace the folder %s", async (outDir) => {
  await expect(build({}, { "notes/a.txt": "mine", "manifest.json": "{}" }, outDir)).rejects.toThrow(
    "Will not replace",
  );
  expect([read("notes/a.txt"), read("src/manifest.json")]).toEqual(["mine", "{}"]);
});

test("Firefox gets an event page, an id and no key of Chromium's", () => {
  const source = {
    name: "My notes",
    background: { service_worker: "b.js", type: "module" },
    permissions: ["tabs", "offscreen"],
    message_serialization: "structured_clone",
    web_accessible_resources: [{ resources: ["a"], use_dynamic_url: true }],
    browser_specific_settings: { gecko: { strict_min_version: "128.0" } },
  };
  expect(manifestFor("firefox", source)).toEqual({
    name: "My notes",
    background: { scripts: ["b.js"] },
    permissions: ["tabs"],
    web_accessible_resources: [{ resources: ["a"] }],
    browser_specific_settings: { gecko: { id: "my-notes@cowbridge", strict_min_version: "128.0" } },
  });
  expect(manifestFor("chromium", source)).toEqual({
    ...source,
    background: { service_worker: "b.js" },
    browser_specific_settings: undefined,
  });
});
