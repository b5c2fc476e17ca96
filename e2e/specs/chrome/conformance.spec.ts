// Each call is made twice, in the background and through the bridge, and must come out the same.
import { readFileSync } from "node:fs";
import { ROWS } from "../../../extension/chrome/table/rows.js";
import { allowUserScripts, expect, liveMembers, spelling, test } from "./support/index.js";
import { SCENARIOS } from "./support/scenarios.js";

/** The steps that differ, with what a page gets. The docs give the reason for each. */
const DIFFERENCES = {
  both: {
    "tabs.create of a file": { error: expect.stringContaining("must be a full http or https address") },
    "scripting.executeScript of a function": { error: expect.stringContaining('Use "files"') },
    "storage.local.get of a number": { error: "A storage key must be a string, or a list of them" },
    "storage.managed": { value: "undefined" },
    "action.setIcon of no image": { error: expect.stringContaining("Cannot load the image") },
  },
  chromium: {
    "desktopCapture.chooseDesktopMedia with no tab": { value: undefined },
    "storage.session.getBytesInUse": { value: expect.any(Number) },
    "dom.openOrClosedShadowRoot": { error: expect.stringContaining("elements of a document") },
  },
  firefox: {
    "storage.session.get #6": { value: { "": "é<" } },
    "runtime.getBackgroundPage": { error: expect.stringContaining("a live object") },
  },
};

const docs = readFileSync(new URL("../../../docs/chrome.md", import.meta.url), "utf8");

test("every namespace answers a page as it answers the background", async ({
  driver,
  browserName,
  background,
  rules,
  visit,
  server,
  other,
}) => {
  test.slow();
  await allowUserScripts(driver, browserName);
  const members = await background.evaluate(liveMembers);
  await rules(spelling(...members));
  const script = server.script("e2e/specs/chrome/support/conformance.ts");
  const tab = await visit({ html: `<script src="${script}"></script>` });
  const site = {
    members,
    page: server.page({ host: "b.localhost", html: "<title>Target</title><p>needle" }),
    icon: `${other.origin}/icon.png`,
    file: `${other.origin}/file.bin`,
  };

  const [inBackground, inPage] = [{}, {}];
  for (const name of Object.keys(SCENARIOS)) {
    await test.step(name, async () => {
      const given = [name, site];
      Object.assign(
        inBackground,
        await background.evaluate(([name, site]) => runScenario(name, api, site), given),
      );
      Object.assign(
        inPage,
        await tab.evaluate(([name, site]) => runScenario(name, remote.chrome, site), given),
      );
    });
  }

  const differences = { ...DIFFERENCES.both, ...DIFFERENCES[browserName] };
  expect(inPage).toEqual({ ...inBackground, ...differences });
  for (const label of Object.keys(differences)) {
    expect(inPage[label], `${label} no longer differs`).not.toEqual(inBackground[label]);
    expect(docs).toContain(`\`${label.split(" ")[0]}\``);
  }

  const namespaceOf = (name) => name.split(".")[0];
  const callable = members.filter(
    (name) => !["namespace", "value"].includes(ROWS[name]?.shape) && !name.startsWith("test."),
  );
  const covered = new Set(Object.keys(inPage).map(namespaceOf));
  expect([...new Set(callable.map(namespaceOf))].filter((name) => !covered.has(name))).toEqual([]);
  console.log(`${Object.keys(inPage).length} steps in ${covered.size} namespaces`);
});
