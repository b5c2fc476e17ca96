// An extension that starts with no permission.
import { MEMBERS, obstacleTo } from "../../../extension/chrome/table/lookup.js";
import { expect, grantInFirefox, liveMembers, spelling, test } from "./support/index.js";

test.use({ extensionName: "optional" });

test("what the table says needs nothing is there", async ({ background, browserName }) => {
  const live = await background.evaluate(liveMembers);
  const free = MEMBERS.filter(
    (member) => member.row.shape !== "value" && !obstacleTo(member, browserName, () => false),
  );
  expect(free.length).toBeGreaterThan(50);
  expect(free.map(({ name }) => name).filter((name) => !live.includes(name))).toEqual([]);
});

test("members come and go with an optional permission, with no restart", async ({
  driver,
  browserName,
  bg,
  rules,
  visit,
  open,
  extension,
}) => {
  await rules(spelling("idle", "system", "management", "tabs"));
  const tab = await visit();
  const isFirefox = browserName === "firefox";
  // Chromium grants these with no prompt. Firefox's bring members to namespaces that were there before.
  const permissions = isFirefox ? ["idle", "management", "tabHide"] : ["idle", "system.cpu"];
  const attempt = async (isFirefox) => {
    globalThis.held ??= await Promise.all(
      ["idle", "system", "management", "tabs"].map((name) => remote.chrome[name]),
    );
    const [idle, system, management, tabs] = held;
    const calls = isFirefox ? [management.getAll(), tabs.show([])] : [system.cpu.getInfo()];
    return [...new Set(await Promise.all([idle.queryState(60), ...calls].map(codeOf)))];
  };
  expect(await tab.evaluate(attempt, isFirefox)).toEqual(["DENIED"]);

  if (isFirefox) await grantInFirefox(driver, permissions);
  else {
    const page = await open(extension.url("ask.html"));
    await page.evaluate(
      (permissions) => void (onclick = () => chrome.permissions.request({ permissions })),
      permissions,
    );
    await page.click("button");
  }
  await expect.poll(() => tab.evaluate(attempt, isFirefox)).toEqual(["no failure"]);
  await bg((permissions) => api.permissions.remove({ permissions }), permissions);
  await expect.poll(() => tab.evaluate(attempt, isFirefox)).not.toContain("no failure");
});
