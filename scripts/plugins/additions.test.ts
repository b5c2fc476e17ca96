import { expect, test } from "vitest";
import { addedEntries } from "./additions.js";
import { checkOptions, readSettings } from "./options.js";
import { permissionWarnings } from "./permissions.js";

const V3 = { manifest_version: 3 };
const entries = async (manifest, options, browser) =>
  addedEntries(manifest, await readSettings(options, "."), browser);

test("each browser gets the patterns that it accepts", async () => {
  const matches = ["http://localhost:3000/app/*", "http://[::1]:*/*"];
  const chromium = await entries(V3, { matches }, "chromium");
  expect(chromium.content_scripts[0].matches).toEqual(matches);
  expect(chromium.web_accessible_resources[0].matches).toEqual([
    "http://localhost:3000/*",
    "http://[::1]:*/*",
  ]);
  expect(await entries(V3, { matches }, "firefox")).toEqual({
    content_scripts: [expect.objectContaining({ matches: ["http://localhost/app/*", "http://[::1]/*"] })],
  });
});

test("the manifest's own entries stay, after the added scripts, and nothing is added twice", async () => {
  const own = {
    ...V3,
    content_scripts: [{ js: ["own.js"] }],
    web_accessible_resources: [{ resources: ["a.png"] }],
  };
  const options = { matches: ["<all_urls>"], agent: true, relay: true };
  const once = { ...own, ...(await entries(own, options, "chromium")) };
  expect(once.content_scripts.flatMap(({ js }) => js)).toEqual([
    "cowbridge/agent.js",
    "cowbridge/relay.js",
    "own.js",
  ]);
  expect(once.web_accessible_resources.flatMap(({ resources }) => resources)).toEqual(["a.png", "lane.html"]);
  expect(await entries(once, options, "chromium")).toEqual({});
  expect(await entries(own, { matches: ["<all_urls>"], relay: false, lane: false }, "chromium")).toEqual({});
});

test("a policy gives the sites, and the permissions to warn of", async () => {
  const settings = await readSettings({ policy: "extension/policy.json" }, "docs/examples/starter");
  expect(settings).toMatchObject({ matches: ["http://localhost/*"], warnings: [] });
  expect(permissionWarnings({}, settings, "chromium")).toEqual([expect.stringContaining('needs "tabs"')]);
  expect(permissionWarnings({ optional_permissions: ["tabs"] }, settings, "chromium")).toEqual([]);
});

test.each([
  [undefined, "say which sites may connect"],
  [{ name: "x" }, "say which sites may connect"],
  [{ matchs: [] }, 'did you mean "matches"?'],
  [{ matches: "http://localhost/*" }, '"matches" must be a list'],
  [{ matches: ["http://localhost"] }, "is not a match pattern"],
  [{ matches: ["example.com/*"] }, "is not a match pattern"],
  [{ policy: { version: 1 } }, '"policy" must be a string'],
])("the options %j are refused", (options, problem) => expect(() => checkOptions(options)).toThrow(problem));
