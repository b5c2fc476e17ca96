import { appears, control, count, CREATE, expect, fill, QUERY, shows, test, text } from "./app.js";

const LIST = expect.any(Array);
const typed = (tab) => tab.evaluate(() => document.querySelector("#policy-text").value);
const policyOf = (path) =>
  `{ "version": 1, "rules": [{ "origins": "https://a.test", "path": "${path}", "allow": "get" }] }`;

test("sites are added, paused, stripped of their grants and forgotten", async ({ app }) => {
  const options = await app.options();
  await fill(options, "#new-site", "ftp://nothing");
  await options.click("#add-site");
  await shows(options, "Enter the address of one website");
  await fill(options, "#new-site", `${app.origin().replace("http://", "").toUpperCase()}/some/page`);
  await options.click("#add-site");
  await shows(options, app.origin(), ".site");

  const site = await app.connected();
  await app.grant(site, [QUERY, CREATE]);
  await appears(options, ".grant", 2);
  for (const [state, outcome] of [
    ["false", "DENIED"],
    ["true", LIST],
  ]) {
    await options.click(".switch");
    await appears(options, `.switch[aria-checked=${state}]`);
    expect(await site.call("chrome.tabs.query", {})).toEqual(outcome);
  }
  await options.click(".revoke-all");
  await appears(options, ".grant", 0);
  expect(await site.call("chrome.tabs.query", {})).toBe("DENIED");
  await options.click(".forget");
  await appears(options, ".welcome");
  expect(await site.call("request", [QUERY])).toBe(false);
});

test("the editor points at an error, refuses to save it, and warns of a broad rule", async ({ app }) => {
  const options = await app.options("policy");
  await fill(
    options,
    "#policy-text",
    '{ "version": 1,\n"rules": [\n{ "origins": "example.com", "path": "a", "allow": "get" }] }',
  );
  await shows(options, 'has no scheme; write "https://example.com"', "#problems");
  expect(await count(options, ".lines .error[data-line='3']")).toBe(1);
  await options.click("#problems button");
  expect(
    await options.evaluate(() =>
      ((area) => area.value.slice(area.selectionStart, area.selectionEnd))(document.activeElement),
    ),
  ).toBe('"origins"');
  await expect(control(options, "savePolicy", await typed(options))).rejects.toThrow("line 3");

  await fill(options, "#policy-text", policyOf("chrome.**"));
  await shows(options, "Warning on line 1", "#problems");
});

test("two options pages cannot overwrite each other unawares", async ({ app }) => {
  const [first, second] = [await app.options("policy"), await app.options("policy")];
  const before = (await control(first, "overview")).policy;
  await fill(first, "#policy-text", policyOf("first"));
  await fill(second, "#policy-text", policyOf("second"));
  await second.click("#save");
  await appears(first, "#conflict");
  expect(await typed(first)).toBe(policyOf("first"));
  await expect(control(first, "savePolicy", policyOf("first"), before)).rejects.toThrow(
    "changed somewhere else",
  );
  await first.click("#keep-mine");
  await expect.poll(() => typed(second)).toBe(policyOf("first"));

  const origins = Array.from({ length: 10 }, (_, index) => `https://site${index}.test`);
  await Promise.all(
    origins.map((origin, index) => control(index % 2 ? first : second, "setSwitch", origin, true)),
  );
  expect(Object.keys((await app.stored()).sites).sort()).toEqual(origins);
});

test("a file is imported as people save it, and exported with its comments or with the grants", async ({
  app,
}) => {
  const options = await app.options("policy");
  const pick = (bytes, times = 1) =>
    options.evaluate(
      ([numbers, repeats]) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File(Array(repeats).fill(new Uint8Array(numbers)), "saved.json"));
        const input = document.querySelector("#import");
        input.files = transfer.files;
        input.dispatchEvent(new Event("change"));
      },
      [[...bytes], times],
    );
  const exported = (button) =>
    options.evaluate(
      (css) =>
        new Promise((resolve) => {
          // The harness has no folder for downloads.
          HTMLAnchorElement.prototype.click = function () {
            resolve(fetch(this.href).then((response) => response.text()));
          };
          document.querySelector(css).click();
        }),
      button,
    );

  await appears(options, "#import");
  await pick(Buffer.alloc(1024, " "), 6000);
  await shows(options, "saved.json was not imported: the policy is over 5 MB");
  const file = `// für uns\r\n{ "version": 1, "rules": [\r\n{ "origins": "${app.origin().toUpperCase()}/*", "path": "chrome.tabs.query", "allow": "call", },\r\n] }`;
  await pick(Buffer.from(`\ufeff${file}`, "utf16le"));
  await shows(options, "Not saved", "#saved");
  await options.click("#save");
  await shows(options, "Saved", "#saved");
  const site = await app.connected();
  expect(await site.call("chrome.tabs.query", {})).toEqual(LIST);

  expect(await exported("#export")).toBe(file.replaceAll("\r", ""));
  await app.grant(site, [CREATE]);
  await expect
    .poll(async () => JSON.parse(await exported("#export-grants")).rules)
    .toEqual([QUERY, CREATE].map(({ path }) => ({ origins: [site.origin], path, allow: ["call"] })));
});

test("the tester says what would happen, and why", async ({ app }) => {
  await app.setRules(
    { path: "chrome.tabs.query", allow: ["call"], args: [{ type: "object" }] },
    { path: "chrome.tabs.create", ask: ["call"] },
  );
  const options = await app.options("test");
  await fill(options, "[name=site]", app.origin());
  for (const [path, args, words] of [
    ["chrome.tabs.query", "", /^Allowed.*rules\[0\] \(chrome.tabs.query\) allows call/s],
    ["chrome.tabs.query", "[1]", /^Denied.*argument 1 does not fit/s],
    ["chrome.tabs.create", "", /^You would be asked.*rules\[1\]/s],
    ["chrome.tabs.*", "", /has a wildcard/],
    ["chrome.tabs.query", "{", /as a JSON list/],
  ]) {
    await fill(options, "[name=path]", path);
    await fill(options, "[name=args]", args);
    await options.click("#run-test");
    await expect.poll(() => text(options, "#outlook")).toMatch(words);
  }
});

test(`the tester knows "self" and the content script`, async ({ app }) => {
  await app.setRules(
    { origins: ["self"], path: "chrome.tabs.query", allow: ["call"] },
    { from: "content", path: "chrome.tabs.query", allow: ["call"] },
  );
  const options = await app.options("test");
  async function expectFor(site, words) {
    await fill(options, "[name=site]", site);
    await options.click("#run-test");
    await expect.poll(() => text(options, "#outlook")).toMatch(words);
  }
  await expectFor("self", /^Allowed.*rules\[0\]/s);
  await expectFor(app.origin(), /^Denied/);
  await options.click("[name=content]");
  await expectFor(app.origin(), /^Allowed.*rules\[1\]/s);
});

test("the log is live and filterable, holds no argument, and turns a denial into the narrowest rule", async ({
  app,
  stopBackground,
}) => {
  const options = await app.options("log");
  const rules = [
    { origins: [app.origin()], path: "chrome.storage.local.set", allow: ["call"] },
    { origins: [app.origin()], path: CREATE.path, deny: ["call"] },
  ];
  await control(options, "savePolicy", `// mine\n${JSON.stringify({ version: 1, rules })}`);
  const site = await app.connected();
  await site.call("chrome.storage.local.set", { s3cret: "s3cret" });
  await site.call("chrome.tabs.query", { title: "s3cret" });
  await site.call("chrome.tabs.create", {});
  await appears(options, "tbody tr", 3);
  await control(options, "saveLog");
  await stopBackground();
  const entries = await control(options, "decisions");
  expect(entries).toHaveLength(3);
  expect(JSON.stringify(entries)).not.toContain("s3cret");

  await fill(options, "#outcome", "denied");
  await appears(options, "tbody tr", 2);
  await options.click(".offer");
  await shows(options, "A denial beats any rule", "#obstacle");
  await options.click("#cancel");
  await fill(options, "#filter", "LIST your");
  await appears(options, "tbody tr", 1);
  await options.click(".offer");
  await options.click("#add-rule");
  await expect.poll(() => site.call("chrome.tabs.query", {})).toEqual(LIST);
  const [comment, ...saved] = (await app.stored()).policy.split("\n");
  expect(comment).toBe("// mine");
  expect(JSON.parse(saved.join("")).rules).toEqual([
    ...rules,
    { origins: [site.origin], path: QUERY.path, allow: ["call"] },
  ]);
  await options.click("#clear-log");
  await shows(options, "No site has done anything yet");
});

test("a flood leaves the log bounded, and other sites' entries in it", async ({ app, stopBackground }) => {
  await app.setRules({ origins: ["http://*.localhost:*"], path: QUERY.path, allow: ["call"] });
  await (await app.connected("b.localhost")).call("chrome.tabs.query", {});
  const flooder = await app.connected();
  const options = await app.options("log");
  for (const round of ["a", "b"]) {
    await flooder.tab.evaluate(async (prefix) => {
      for (let batch = 0; batch < 15; batch++)
        await Promise.allSettled(
          Array.from({ length: 100 }, (_, index) => bridge.remote.chrome[`${prefix}${batch}-${index}`]()),
        );
      await bridge.remote["\0".repeat(9999)]().catch(() => {});
    }, round);
    await control(options, "saveLog");
  }
  await stopBackground();
  const entries = await control(options, "decisions");
  expect([entries.length, entries[0].origin, entries.at(-1).path.length]).toEqual([
    2000,
    app.origin("b.localhost"),
    401,
  ]);
  const onDisk = await options.evaluate(
    () =>
      new Promise((resolve) => {
        indexedDB.open("cowbridge-log").onsuccess = ({ target: { result } }) =>
          (result.transaction("records").objectStore("records").count().onsuccess = ({ target }) =>
            resolve(target.result));
      }),
  );
  expect(onDisk).toBe(2000);
  await shows(options, "Show more (1900 left)");
});
