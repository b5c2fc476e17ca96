import { describe, expect, test } from "vitest";
import { compilePolicy } from "./compile.js";
import { isDangerous } from "./dangerous.js";
import { parsePath } from "./path.js";
import { CALL } from "./types.js";

const site = { origin: "https://a.test", framed: false };
const compile = (...rules) =>
  compilePolicy({ version: 1, rules: rules.map((rule) => ({ origins: [site.origin], ...rule })) });
const at = (policy, path) => parsePath(path).reduce((cursor, step) => cursor.step(step), policy.root(site));

describe("origins", () => {
  test.each([
    [
      "https://a.test",
      ["https://a.test", "https://a.test:443"],
      ["http://a.test", "https://a.test:8443", "https://x.a.test"],
    ],
    [
      "https://*.a.test",
      ["https://x.a.test", "https://y.x.a.test"],
      ["https://a.test", "https://xa.test", "https://x.a.test.b.test"],
    ],
    [
      "http://localhost:*",
      ["http://localhost", "http://localhost:1"],
      ["https://localhost", "http://localhost.b.test"],
    ],
    ["*://a.test", ["http://a.test", "https://a.test"], ["http://a.test:443", "ws://a.test"]],
    ["*://a.test:443", ["http://a.test:443", "https://a.test"], ["http://a.test"]],
    ["https://*", ["https://b.test", "https://[::1]"], ["https://b.test:8443", "http://b.test"]],
    ["http://[0:0::1]:8080", ["http://[::1]:8080"], ["http://[::1]", "http://[::2]:8080"]],
    ["https://bücher.test", ["https://xn--bcher-kva.test"], ["https://bucher.test"]],
    [
      "*://*:*",
      ["http://b.test:1"],
      ["null", "", "a.test", "file:///a", "chrome-extension://abc", "blob:https://a.test/1"],
    ],
  ])("%s", (pattern, named, unnamed) => {
    const policy = compile({ origins: [pattern], path: "a", allow: ["get"] });
    expect([...named, ...unnamed].filter((origin) => policy.names({ origin, framed: false }))).toEqual(named);
  });

  test("a flood of origins empties the cache, and changes no answer", () => {
    const policy = compile({ path: "a", allow: ["get"] });
    const before = policy.root(site);
    for (let index = 0; index < 100_000; index++) policy.names({ origin: `http://s${index}`, framed: false });
    expect(policy.root(site)).not.toBe(before);
    expect(at(policy, "a").decide("get").effect).toBe("allow");
  }, 30_000);

  test("sites that match the same patterns share their cursors", () => {
    const policy = compile({ origins: ["https://*.a.test"], path: "a", allow: ["get"] });
    const root = (origin) => policy.root({ origin, framed: false });
    expect(root("https://x.a.test")).toBe(root("https://y.a.test"));
  });
});

/** All that the first release listed, names that no browser has yet, and some that only the table knows. */
const DANGEROUS_PATHS =
  `SomeCapture tabCapture pageCapture desktopCapture browsingData contentScripts contentSettings
  cookies debugger declarativeContent declarativeNetRequest declarativeNetRequestSome declarativeWebRequest extension
  identity management offscreen permissions privacy proxy scripting userScripts webAuthenticationProxy webRequest
  webRequestSome action.setPopup pageAction.setPopup runtime.connect runtime.connectNative runtime.getBackgroundPage
  runtime.onConnect runtime.onConnectSome runtime.onMessage runtime.onMessageSome runtime.onUserScriptMessage
  runtime.onUserScriptSome runtime.reload runtime.restart runtime.restartSome runtime.sendMessage
  runtime.sendNativeMessage sidePanel.setOptions sidebarAction.setPanel tabs.captureVisibleTab tabs.captureSome
  tabs.connect tabs.executeScript tabs.insertCSS tabs.sendMessage find pkcs11 downloads.open system.cpu.some`
    .split(/\s+/)
    .map((name) => `chrome.${name}`);

describe("dangerous paths", () => {
  const effect = (rulePath, path) =>
    at(compile({ path: rulePath, allow: ["call"] }), path).decide("call").effect;

  test.each(DANGEROUS_PATHS)("%s must be spelled out", (path) => {
    const below = `${path}.run`;
    expect(isDangerous(below)).toBe(true);
    expect(effect(`${path}.**`, below)).toBe("allow");
    for (const wide of ["**", "chrome.**", path.replace(/\w+$/, "*.run"), below.replace("chrome", "*")]) {
      expect(effect(wide, below)).toBe("deny");
    }
  });

  test("their neighbours are ordinary", () => {
    for (const path of [
      "chrome",
      "chrome.runtime",
      "chrome.runtime.getManifest",
      "notes.cookies",
      "a.chrome.cookies",
    ]) {
      expect([isDangerous(path), effect("**", path)]).toEqual([false, "allow"]);
    }
  });

  test("a wildcard that leads only to them leads nowhere", () => {
    const leads = (rulePath, path) => at(compile({ path: rulePath, allow: ["call"] }), path).leads;
    expect(leads("*.runtime.reload", "chrome.runtime")).toBe(false);
    expect(leads("chrome.runtime.reload", "chrome.runtime")).toBe(true);
    expect(leads("*.tabs.reload", "chrome.tabs")).toBe(true);
  });

  test("a deny rule's wildcard reaches them", () => {
    const policy = compile(
      { path: "chrome.cookies.**", allow: ["call"] },
      { path: "**.remove", deny: ["call"] },
    );
    expect(at(policy, "chrome.cookies.remove").decide("call")).toMatchObject({
      effect: "deny",
      explicit: true,
    });
  });
});

describe("cursors", () => {
  test("keys that no rule mentions share one state", () => {
    const notes = at(compile({ path: "notes.**", allow: ["get"] }), "notes");
    expect(notes.step("x")).toBe(notes.step("__proto__"));
    expect(notes.step("x").step(CALL).step("y")).toBe(notes.step("x"));
  });

  test('a key named "*" or "()" is a key', () => {
    const policy = compile({ path: 'a["*"]["()"]', allow: ["get"] });
    const effects = ['a["*"]["()"]', 'a.b["()"]', 'a["*"]()'].map(
      (path) => at(policy, path).decide("get").effect,
    );
    expect(effects).toEqual(["allow", "deny", "deny"]);
  });

  test("a path of 20,000 steps needs no stack", () => {
    const path = Array(20_000).fill("a").join(".");
    expect(at(compile({ path, allow: ["get"] }), path).decide("get").effect).toBe("allow");
  });

  test("rules that combine into more states than are kept still decide correctly", () => {
    const keys = Array.from({ length: 13 }, (_, index) => `k${index}`);
    const policy = compile(...keys.map((key) => ({ path: `**.${key}.**.is-${key}`, allow: ["get"] })));
    const walk = (bits) =>
      at(policy, `top.${keys.filter((_, index) => bits & (1 << index)).join(".")}.is-k0`);
    const wrong = [];
    for (let bits = 1; bits < 2 ** 13; bits++) {
      if ((walk(bits).decide("get").effect === "allow") !== (bits % 2 === 1)) wrong.push(bits);
    }
    expect(wrong).toEqual([]);
    expect(walk(1)).toBe(walk(1));
    expect(walk(2 ** 13 - 1)).not.toBe(walk(2 ** 13 - 1));
  });

  test("named: a rule spells the last key, and goes on or permits a call", () => {
    const policy = compile(
      { path: "a.b.**", allow: ["get"] },
      { path: "a.run", ask: ["call"] },
      { path: "a.title", allow: ["get"] },
      { path: "a.x.y", deny: ["get"] },
      { path: "chrome.*.getAll", allow: ["call"] },
    );
    const paths = [
      "a",
      "a.b",
      "a.run",
      "chrome.windows.getAll",
      "a.b.c",
      "a.title",
      "a.x",
      "chrome.windows",
      "chrome.cookies.getAll",
    ];
    expect(paths.filter((path) => at(policy, path).named)).toEqual(paths.slice(0, 4));
  });

  test("filters is false where nothing below can be hidden", () => {
    const policy = compile(
      { path: "**", allow: ["get"] },
      { path: "a.secret", deny: ["get"] },
      { path: "b.c", deny: ["set"] },
    );
    expect(["a", "a.other", "b"].map((path) => at(policy, path).filters)).toEqual([true, false, false]);
  });
});

describe("rates", () => {
  const rule = { path: "a", allow: ["call"], rate: { calls: 2, seconds: 3 } };
  const rates = (...rules) => at(compile(...rules), "a").decide("call").rates;

  test("an id depends on the rule's content, not its position", () => {
    expect(rates({ path: "b", allow: ["get"] }, rule)).toEqual(rates(rule));
    expect(new Set(rates(rule, { ...rule, path: "*" }).map(({ id }) => id)).size).toBe(2);
  });

  test("a repeated rule counts a call once", () => expect(rates(rule, rule)).toHaveLength(1));
});

test("a compiled policy keeps no reference to its input", () => {
  const schema = { enum: ["x"] };
  const rule = { origins: [site.origin], path: "a", allow: ["call"], args: [schema] };
  const policy = compilePolicy({ version: 1, rules: [rule] });
  schema.enum.push("y");
  rule.allow.push("set");
  expect(at(policy, "a").decide("call", ["y"]).effect).toBe("deny");
  expect(at(policy, "a").decide("set").effect).toBe("deny");
  expect(Object.getOwnPropertyNames(schema)).toEqual(["enum"]);
  expect(() => policy.source.rules[0].args[0].enum.push("y")).toThrow(TypeError);
});
