import { expect, test } from "../bridge/support/index.js";

test.use({ extensionName: "external" });

test("with no content script and no host permission, a click's gesture reaches the first call", async ({
  open,
  pageUrl,
  extension,
  background,
}) => {
  const tab = await open(pageUrl({ html: "<button>Open</button>" }));
  await background.evaluate(() => {
    hosts.relay.expose(
      "panel",
      opened({ open: withCaller(({ tabId }) => chrome.sidePanel.open({ tabId })) }),
    );
  });
  await tab.evaluate((extensionId) => {
    const { panel } = createClient({ name: "relay", extensionId }).remote;
    globalThis.opened = new Promise((resolve) => {
      document.querySelector("button").onclick = () => resolve(failure(panel.open()));
    });
  }, extension.id);
  await tab.click("button");
  expect(await tab.evaluate(() => opened)).toBe("no failure");
});

test("a listed site that no rule names is told what it would be told with no extension", async ({
  rules,
  open,
  pageUrl,
  extension,
}) => {
  await rules([]);
  const tab = await open(pageUrl());
  const [unnamed, missing] = await tab.evaluate(
    (ids) =>
      Promise.all(
        ids.map((extensionId) => failure(createClient({ name: "relay", extensionId, timeout: 500 }).ready())),
      ),
    [extension.id, "a".repeat(32)],
  );
  expect([unnamed.code, unnamed]).toEqual(["NOT_INSTALLED", missing]);
  const refused = await tab.evaluate((extensionId) => failure(connect({ extensionId })), extension.id);
  expect(refused.message).toBe("Only createClient takes an extensionId");
});
