import { builtExtension } from "../../harness/builds.js";
import { launchFirefox } from "../../harness/firefox.js";
import { runScenarios } from "./differential/scenario.js";
import { EXPORTS } from "./differential/exports.js";
import { PATCHED, patchPrototypes } from "./differential/patched.js";
import { WAIVERS } from "./differential/waivers.js";
import { XRAYS } from "./differential/xrays.js";
import { expect, test } from "./support/index.js";

const GROUPS = [[[...XRAYS, ...WAIVERS, ...EXPORTS]], [PATCHED, patchPrototypes]];

/** docs/xray-differences.md gives the reason for each. */
const DIFFERENCES = [
  "a redefined function name",
  "a map's forEach",
  "a map is iterated",
  "a page's Proxy",
  "the page reads the content script's object",
  "the page calls a function that was not exported",
  "an exported async function",
];

/** In Firefox, cowbridge asks the engine about these. */
const CHROMIUM_ONLY = ["a redefined function name", "a page's Proxy"];

const native = () => ({
  win: window,
  waive: (value) => XPCNativeWrapper.unwrap(value),
  unwaive: (value) => XPCNativeWrapper(value),
  exportFunction,
  cloneInto,
  createObjectIn,
});

const ours = () => ({ ...content, win: content.window });

async function runAll(open, url, helpers) {
  const outcomes = {};
  for (const [scenarios, prepare] of GROUPS) {
    const results = await runScenarios(await open(url), scenarios, helpers, prepare);
    scenarios.forEach(({ name }, index) => (outcomes[name] = results[index]));
  }
  return outcomes;
}

test("cowbridge agrees with Firefox's own Xrays and export helpers", async ({
  open,
  server,
  browserName,
  headless,
}) => {
  test.slow();
  const url = server.page({
    html: `<body><iframe src="${server.page({ host: "b.localhost", html: "" })}"></iframe>`,
  });
  // The probe extension holds no cowbridge.
  const firefox = await launchFirefox(await builtExtension("probe", "firefox"), headless);
  const expected = await runAll(firefox.open, url, native).finally(() => firefox.close());
  const actual = await runAll(open, url, ours);

  const names = Object.keys(expected);
  const differing = names.filter((name) => actual[name] !== expected[name]);
  const report = differing.map(
    (name) => `${name}\n  Firefox:   ${expected[name]}\n  cowbridge: ${actual[name]}`,
  );
  await test
    .info()
    .attach(`${names.length - differing.length} of ${names.length} agree`, { body: report.join("\n") });
  expect(names.length, "names are distinct").toBe(GROUPS.flatMap(([scenarios]) => scenarios).length);
  expect(differing, report.join("\n")).toEqual(
    DIFFERENCES.filter((name) => browserName === "chromium" || !CHROMIUM_ONLY.includes(name)),
  );
  expect(differing.length / names.length).toBeLessThanOrEqual(0.05);
});
