// Scripts that were written for Firefox, run there as they are, and in Chromium after one more line.
import { builtExtension } from "../../harness/builds.js";
import { launchFirefox } from "../../harness/firefox.js";
import { APIS } from "./patterns/apis.js";
import { APPS } from "./patterns/apps.js";
import { ARGUMENTS } from "./patterns/arguments.js";
import { BLOCKERS } from "./patterns/blockers.js";
import { BRIDGES } from "./patterns/bridges.js";
import { COMBINED } from "./patterns/combined.js";
import { COMPANIONS } from "./patterns/companions.js";
import { EDGES } from "./patterns/edges.js";
import { EDITS } from "./patterns/edits.js";
import { EXTENSIONS } from "./patterns/extensions.js";
import { HANDLERS } from "./patterns/handlers.js";
import { HOLDERS } from "./patterns/holders.js";
import { HOOKS } from "./patterns/hooks.js";
import { IDENTITY } from "./patterns/identity.js";
import { LANGUAGE } from "./patterns/language.js";
import { LATE } from "./patterns/late.js";
import { LIBRARIES } from "./patterns/libraries.js";
import { MEDIA } from "./patterns/media.js";
import { NETWORK } from "./patterns/network.js";
import { OWNERS } from "./patterns/owners.js";
import { runPatterns } from "./patterns/pattern.js";
import { PROXIES } from "./patterns/proxies.js";
import { RARER } from "./patterns/rarer.js";
import { READS } from "./patterns/reads.js";
import { REPLACEMENTS } from "./patterns/replacements.js";
import { SCRIPTLETS } from "./patterns/scriptlets.js";
import { SHIMS } from "./patterns/shims.js";
import { SPOOFERS } from "./patterns/spoofers.js";
import { USERSCRIPTS } from "./patterns/userscripts.js";
import { WALLETS } from "./patterns/wallets.js";
import { expect, test } from "./support/index.js";

const PAGE_HELPERS = `
  post = (body) => new Promise((resolve) => {
    const request = new XMLHttpRequest();
    request.open("POST", "/echo");
    request.onload = () => resolve(request.responseText);
    request.send(body);
  });
  nest = (depth) => {
    let reached = 0;
    document.addEventListener("nest", () => ++reached < depth && document.dispatchEvent(new Event("nest")));
    document.dispatchEvent(new Event("nest"));
    return reached;
  };`;

/** docs/xray-differences.md gives the reasons. An error says what to write instead. */
const DIFFERENCES = {
  "the page is given what the bare fetch parsed": expect.stringContaining("Write cloneInto(data, window)"),
  "the page is given what a frame's class made": expect.stringContaining("Write createObjectIn("),
  "an observer's record and its removed node are waived": expect.stringContaining(
    "Make it through wrappedJSObject",
  ),
  // These give no error.
  "a frame's values stay the frame's, and its message names it": "[true,false,true,false] then [true,true]",
  "expandos are read through each name of the window": '[1,"undefined",1,2,1] then "undefined"',
  "a form's and a document's named elements meet their properties":
    '["object","object","string","object"] then "undefined"',
  "a frame's node is tested against the script's classes": '[true,true,"body"] then "undefined"',
  "a hook tells bytes, lists and promises by the bare classes": `"undefined" then ${JSON.stringify([...Array(6).fill("0000000"), "0000011"])}`,
  "an error of the page's native is told by its class in the script":
    '[["SyntaxError",false,true,false],["SyntaxError",true,false,false],["SyntaxError",true,true,true],["InvalidCharacterError",true,false,true]] then "undefined"',
  "Math's functions are coarsened in a loop, and one is put back":
    '"0.8415" then [0.84,1.41,2,"2.7183",["hypot","sin"]]',
  "an accessor's hook takes its name from a computed literal":
    '"undefined" then [64,7,"get maxTouchPoints",0,true]',
  "a function is cloned by itself onto a built-in namespace":
    '"undefined" then [{"words":["a","b"],"options":{}},["c"],["refused",{"words":[""],"options":{}}],1]',
  "an editor is sent text by a paste and by an input event with ranges":
    '[false,true] then ["new",["text/plain"],"typed","old",3]',
  "Promise's then is wrapped to see what a site's loader resolves":
    '"undefined" then [{"ads":false,"read":true},3]',
  "the page catches what a DOM call in a hook raised": '"undefined" then ["SyntaxError",12,true]',
};

const GROUPS = {
  APIS,
  HOOKS,
  READS,
  RARER,
  SPOOFERS,
  WALLETS,
  BLOCKERS,
  USERSCRIPTS,
  MEDIA,
  NETWORK,
  APPS,
  EDITS,
  HANDLERS,
  IDENTITY,
  LATE,
  LIBRARIES,
  REPLACEMENTS,
  COMBINED,
  OWNERS,
  ARGUMENTS,
  HOLDERS,
  LANGUAGE,
  PROXIES,
  EXTENSIONS,
  EDGES,
  SCRIPTLETS,
  BRIDGES,
  SHIMS,
  COMPANIONS,
};

test.skip(
  ({ browserName }) => browserName === "firefox",
  "There installGlobals leaves the browser's own helpers",
);

let firefox;
test.beforeAll(async ({ headless }) => {
  // The probe extension holds no cowbridge.
  firefox = await launchFirefox(await builtExtension("probe", "firefox"), headless);
});
test.afterEach(() => firefox.reset());
test.afterAll(() => firefox?.close());

for (const [group, patterns] of Object.entries(GROUPS)) {
  test(`Firefox's scripts give Firefox's results: ${group}`, async ({ open, server }) => {
    test.slow();
    const frame = server.page({ host: "b.localhost", html: "" });
    const url = server.page({
      html: `<script>${PAGE_HELPERS}</script><body><iframe src="${frame}"></iframe>`,
    });
    const [expected, actual] = await Promise.all([
      firefox.open(url).then((tab) => runPatterns(tab, url, patterns, () => window)),
      open(url).then((tab) => runPatterns(tab, url, patterns, () => content.installGlobals().window)),
    ]);

    expect(Object.keys(expected), "names are distinct").toHaveLength(patterns.length);
    expect
      .soft(
        Object.entries(expected).filter(([, outcome]) => outcome.includes("threw")),
        "all run in Firefox",
      )
      .toEqual([]);
    const differences = Object.entries(DIFFERENCES).filter(([name]) => name in expected);
    expect(actual).toEqual({ ...expected, ...Object.fromEntries(differences) });
  });
}
