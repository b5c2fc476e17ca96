import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, describe, expect, test, vi } from "vitest";
import { run } from "./run.js";

const folder = mkdtempSync(join(tmpdir(), "cowbridge-cli-"));
afterAll(() => rmSync(folder, { recursive: true }));

function save(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

async function cowbridge(...argv) {
  const spies = [vi.spyOn(console, "log"), vi.spyOn(console, "error")].map((spy) =>
    spy.mockImplementation(() => {}),
  );
  const code = await run(argv);
  const [out, err] = spies.map((spy) => spy.mock.calls.join("\n"));
  vi.restoreAllMocks();
  return { code, out, err };
}

const text = `{ "version": 1, "rules": [
  { "origins": "https://A.test/", "path": "notes.add", "allow": "call", "args": [{ "type": "string" }] },
  { "origins": "https://a.test", "path": "chrome.cookies.get", "ask": "call" },
] }`;
const valid = save("valid.json", Buffer.from(`\ufeff${text}`, "utf16le"));
const invalid = save("invalid.json", text.replace('"ask"', '"aks"'));

describe("check", () => {
  test("counts the rules, and warns with a line on standard error", async () => {
    expect(await cowbridge("check", valid)).toEqual({
      code: 0,
      out: `${valid} is valid: 2 rules, 1 warning`,
      err: expect.stringContaining(
        `warning (dangerous): ${valid}: line 3, column 34: rules[1].path: chrome.cookies`,
      ),
    });
  });

  test("--json prints the normalised policy, which reads back the same", async () => {
    const { out } = await cowbridge("check", "--json", valid);
    expect(JSON.parse(out).rules[0]).toEqual({
      origins: ["https://a.test"],
      path: "notes.add",
      allow: ["call"],
      args: [{ type: "string" }],
    });
    expect((await cowbridge("check", save("again.json", out), "--json")).out).toBe(out);
  });

  test("an invalid policy exits with 1", async () => {
    const { code, out, err } = await cowbridge("check", invalid, "--json");
    expect(code).toBe(1);
    expect(err).toBe(
      `error: ${invalid}: line 3, column 64: rules[1].aks: unknown key "aks"; did you mean "ask"?`,
    );
    expect(JSON.parse(out).error).toMatchObject({ code: "BAD_POLICY", line: 3, column: 64 });
  });

  test("a huge file is refused without being read", async () => {
    const huge = save("huge.json", "{");
    truncateSync(huge, 2 ** 33);
    expect(await cowbridge("check", huge)).toMatchObject({
      code: 1,
      err: expect.stringContaining("over 5 MB"),
    });
  });
});

const question = (path, action = "call") => [
  "--origin",
  "https://a.test",
  "--path",
  path,
  "--action",
  action,
];

describe("explain", () => {
  test.each([
    [question("notes.add"), 0, "allowed: rules[0] (notes.add) allows call"],
    [[...question("notes.add"), "--args", '["milk"]'], 0, "allowed: "],
    [[...question("notes.add"), "--args", "[1]"], 1, "denied: rules[0] (notes.add) refuses the arguments"],
    [[...question("notes.add"), "--framed"], 1, '"frames": true'],
    [question("notes.add", "set"), 1, "denied: no rule allows set"],
    [question("chrome.cookies.get"), 1, "asks the user"],
  ])("%j exits with %i", async (flags, code, said) => {
    expect(await cowbridge("explain", valid, ...flags)).toEqual({
      code,
      out: expect.stringContaining(said),
      err: "",
    });
  });

  test.each([
    ["--origin self", [0, 1]],
    ["--origin self --framed", [1, 1]],
    ["--origin https://a.test --from content", [1, 0]],
    ["--origin https://a.test", [1, 1]],
  ])("tells the extension's own callers from a page: %s", async (caller, codes) => {
    const rules = [
      { origins: ["self"], path: "own", allow: ["call"] },
      { origins: ["https://a.test"], from: "content", path: "clip", allow: ["call"] },
    ];
    const file = save("parts.json", JSON.stringify({ version: 1, rules }));
    const codeAt = async (path) =>
      (await cowbridge("explain", file, ...caller.split(" "), "--path", path, "--action", "call")).code;
    expect([await codeAt("own"), await codeAt("clip")]).toEqual(codes);
    expect((await cowbridge("check", file)).code).toBe(0);
  });

  test("--json", async () => {
    const { out } = await cowbridge("explain", valid, ...question("notes.x"), "--json");
    expect(JSON.parse(out)).toEqual({ allowed: false, reason: "no rule allows call" });
  });
});

test.each([
  ["Usage: cowbridge COMMAND", []],
  ['did you mean "check"?', ["chek"]],
  ["FILE is missing", ["check"]],
  ["unexpected argument", ["check", valid, valid]],
  ['did you mean "--json"?', ["check", valid, "--jsno"]],
  ["takes no value", ["check", valid, "--json=yes"]],
  ["no such file", ["check", join(folder, "absent.json")]],
  ["this is a folder", ["check", folder]],
  ["unknown key", ["explain", invalid, ...question("a")]],
  ["--origin is missing", ["explain", valid]],
  ["--origin needs a value", ["explain", valid, "--origin", "--path", "a"]],
  ["is not an origin", ["explain", valid, "--origin", "localhost:3000"]],
  ["given twice", ["explain", valid, ...question("a"), "--path", "b"]],
  ["has a wildcard", ["explain", valid, ...question("notes.*")]],
  ["unknown action", ["explain", valid, ...question("a", "read")]],
  ["must be a JSON list", ["explain", valid, ...question("a"), "--args", "{}"]],
])("exits with 2 and says: %s", async (said, argv) => {
  expect(await cowbridge(...argv)).toEqual({ code: 2, out: "", err: expect.stringContaining(said) });
});

test.each([
  [["--help"], /Usage: cowbridge COMMAND/],
  [["check", "--help"], /Usage: cowbridge check/],
  [["help", "explain"], /Usage: cowbridge explain/],
  [["--version"], /^\d+\.\d+\.\d+/],
])("%j", async (argv, said) => {
  expect(await cowbridge(...argv)).toEqual({ code: 0, out: expect.stringMatching(said), err: "" });
});

test("the program reads standard input and sets its exit code", () => {
  const main = fileURLToPath(new URL("main.ts", import.meta.url));
  const argv = ["--import", "tsx", main, "explain", "-", ...question("notes.x")];
  const { status, stdout } = spawnSync(process.execPath, argv, { input: text, encoding: "utf8" });
  expect([status, stdout]).toEqual([1, "denied: no rule allows call\n"]);
}, 30_000);
