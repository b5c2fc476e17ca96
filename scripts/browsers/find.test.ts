import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, beforeEach, expect, test } from "vitest";
import { BrowserMissing, findBrowser } from "./find.js";

let PATH;
beforeEach(() => void (PATH = mkdtempSync(join(tmpdir(), "cowbridge-find-"))));
afterEach(() => rmSync(PATH, { recursive: true }));

function mockBrowser(name, version) {
  writeFileSync(join(PATH, name), `#!/bin/sh\necho ${version}\n`, { mode: 0o755 });
  return join(PATH, name);
}

test("the setting comes before PATH, and may be a command's name", () => {
  const onPath = mockBrowser("chromium", "Chromium 150");
  const chosen = mockBrowser("chrome", "Google Chrome for Testing 150");
  expect(findBrowser("chromium", { PATH })).toBe(onPath);
  expect(findBrowser("chromium", { PATH, COWBRIDGE_CHROMIUM: chosen })).toBe(chosen);
  expect(findBrowser("chromium", { PATH, COWBRIDGE_CHROMIUM: "chrome" })).toBe(chosen);
});

test("a wrong setting is an error, never a reason to take another browser", () => {
  mockBrowser("firefox", "Mozilla Firefox 150");
  const find = () => findBrowser("firefox", { PATH, COWBRIDGE_FIREFOX: PATH });
  expect(find).toThrow(/COWBRIDGE_FIREFOX.*not an executable file/);
  expect(find).not.toThrow(BrowserMissing);
});

test("branded Chrome is refused when named, and passed over on PATH", () => {
  const branded = mockBrowser("chromium", "Google Chrome 150");
  const plain = mockBrowser("chromium-browser", "Chromium 150");
  expect(() => findBrowser("chromium", { COWBRIDGE_CHROMIUM: branded })).toThrow(/branded.*install chromium/);
  expect(findBrowser("chromium", { PATH })).toBe(plain);
});

test.runIf(process.platform === "linux")("a missing browser gets one line of advice", () => {
  expect(() => findBrowser("firefox", { PATH })).toThrow(
    /^Found no Firefox\. Install .*COWBRIDGE_FIREFOX.*$/,
  );
});
