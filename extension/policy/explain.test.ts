import { describe, expect, test } from "vitest";
import { explain } from "./index.js";

const origin = "https://a.test";
const policyOf = (rules) => ({ version: 1, rules: rules.map((rule) => ({ origins: [origin], ...rule })) });
const ask = (rules, action, path, more = {}) => explain(policyOf(rules), { origin, path, action, ...more });

describe("explain", () => {
  const rules = [
    { path: "notes.**", allow: ["get", "set", "call"], omit: ["token"] },
    { path: "notes.title", deny: ["set"] },
    { path: "notes.secret", deny: ["get"] },
    { path: "notes.wipe", deny: ["call"] },
    { path: "notes.diary", ask: ["get"] },
    { path: "notes.go", allow: ["call"], args: [{ type: "string", pattern: "^https://" }] },
    { path: "chrome.**", allow: ["call"] },
  ];

  test.each([
    ["get", "notes.open().title", true, "rules[0] (notes.**) allows get"],
    ["set", "notes.title", false, "rules[1] (notes.title) denies set"],
    ["enumerate", "notes.title", false, "no rule allows enumerate"],
    ["call", "notes.secret.read", false, "rules[2] (notes.secret) denies get on the way"],
    ["call", "notes.secret", true, "rules[0] (notes.**) allows call"],
    ["get", "notes.secret().text", true, "rules[0] (notes.**) allows get"],
    ["get", "notes.wipe().count", false, "rules[3] (notes.wipe) denies call on the way"],
    ["get", "notes.diary", false, "rules[4] (notes.diary) asks the user before get"],
    ["set", "notes.diary.today", false, "rules[4] (notes.diary) asks the user before get on the way"],
    ["get", "notes.open().token.length", false, "rules[0] (notes.**) omits this key"],
    ["call", "chrome.tabs.query", true, "rules[6] (chrome.**) allows call"],
    ["call", "chrome.cookies.getAll", false, expect.stringMatching(/dangerous.*rules\[6\].*spell out/)],
  ])("%s %s", (action, path, allowed, reason) => {
    expect(ask(rules, action, path)).toEqual({ allowed, reason });
  });

  test("a broad rule does not lift a narrow one's args, and the reason holds no value", () => {
    expect(ask(rules, "call", "notes.go", { args: ["https://b.test"] }).allowed).toBe(true);
    expect(ask(rules, "call", "notes.go", { args: ["javascript:s3cret"] })).toEqual({
      allowed: false,
      reason: "rules[5] (notes.go) refuses the arguments: argument 1 does not fit its schema",
    });
  });

  test("says when the origin or the frame is the cause", () => {
    expect(ask(rules, "get", "notes.a", { framed: true }).reason).toMatch(/"frames": true/);
    expect(ask(rules, "get", "notes.a", { origin: "null" }).reason).toMatch(/not an http or https origin/);
    expect(ask(rules, "get", "notes.a", { origin: "https://b.test" }).reason).toMatch(/names this origin/);
  });

  test("sees an edit to a policy object", () => {
    const policy = policyOf([{ path: "a", allow: ["get"] }]);
    expect(explain(policy, { origin, path: "a", action: "get" }).allowed).toBe(true);
    policy.rules.length = 0;
    expect(explain(policy, { origin, path: "a", action: "get" }).allowed).toBe(false);
  });

  test("a malformed question is a TypeError", () => {
    expect(() => ask(rules, "cal", "notes")).toThrow(
      new TypeError('unknown action "cal"; did you mean "call"?'),
    );
    expect(() => ask(rules, "get", "notes.*")).toThrow(TypeError);
    expect(() => ask(rules, "get", "")).toThrow(TypeError);
  });
});

describe("chrome.*", () => {
  const origin = "https://a.test";
  const allows = (rules, path, args?, action = "call") =>
    explain(
      { version: 1, rules: rules.map((rule) => ({ origins: [origin], allow: ["call", "get"], ...rule })) },
      { origin, path, action, args },
    ).allowed;

  test("a download's dangerous fields need a rule that spells it out, and that rule's own args", () => {
    const path = "chrome.downloads.download";
    const [wide, post] = [{ path: "chrome.**" }, [{ url: origin, method: "POST" }]];
    expect(allows([wide], path, [{ url: origin, method: undefined }])).toBe(true);
    expect(allows([wide], path, post)).toBe(false);
    expect(allows([wide, { path }], path, post)).toBe(true);
    const refusing = { path, args: [{ type: "object", required: ["filename"] }] };
    expect(allows([{ ...wide, args: [true] }, refusing], path, post)).toBe(false);
  });

  test.each([
    ["chrome.tabs.query().0.pendingUrl", false],
    ["chrome.windows.getAll().0.tabs.0.pendingUrl", false],
    ["chrome.downloads.onChanged.addListener().finalUrl", false],
    ["chrome.history.onVisitRemoved.addListener().urls", false],
    ["chrome.tabs.query().0.title", true],
    ["chrome.storage.local.get().pendingUrl", true],
    ["notes.list().pendingUrl", true],
  ])("where url is omitted, %s shows: %s", (path, shows) => {
    expect(allows([{ path: "**", omit: ["url"] }], path, undefined, "get")).toBe(shows);
    expect(allows([{ path: "**", omit: ["id"] }], path, undefined, "get")).toBe(true);
  });
});
