// Who counts as "self" and as a content script, tried with raw messages.
import { A, ALL, expect, test } from "./support.js";

const rawCall = async ([name, target]) => {
  const raw = await connectRawPort(name, target);
  return raw.first === "welcome" ? (await raw.ask("call", 0, ["life", "who"], [])).origin : raw.first;
};
const OWN = ["cowbridge-own/1/relay"];
const WILDCARD = { origins: ["*://*:*"], path: "**", allow: ALL, frames: true };
const SELF = { origins: ["self"], path: "life.who", allow: ["call"] };
const CONTENT = { origins: [A], from: "content", path: "life.who", allow: ["call"] };

test(`"self" is matched by its name, and by no wildcard`, async ({ rules, openPart }) => {
  const part = await openPart();
  await rules([WILDCARD, { ...WILDCARD, from: "content" }]);
  expect(await part.evaluate(rawCall, OWN)).toBe("NOT_INSTALLED");
  expect(await part.evaluate(() => failure(createClient({ name: "relay" }).ready()))).toMatchObject({
    message: `The policy of "relay" has no rule for "self"`,
  });
  await rules([SELF]);
  expect(await part.evaluate(rawCall, OWN)).toBe("self");
});

test(`a content script is never "self", whatever it names its port`, async ({ rules, open, server }) => {
  await rules([{ ...SELF, frames: true }]);
  const tab = await open(server.page());
  for (const kind of ["", "-own", "-framed"])
    expect(await tab.content.evaluate(rawCall, [`cowbridge${kind}/1/relay`])).toBe("NOT_INSTALLED");
});

test("an extension page that a site has framed counts as framed", async ({
  rules,
  open,
  server,
  extension,
}) => {
  const url = extension.url("part.html");
  const frame = await (await open(server.page({ html: `<iframe src="${url}"></iframe>` }))).frame(url);
  await rules([SELF]);
  expect(await frame.evaluate(rawCall, OWN)).toBe("NOT_INSTALLED");
  await rules([{ ...SELF, frames: true }]);
  expect(await frame.evaluate(rawCall, OWN)).toBe("self");
});

test(`the lane's frame is never "self"`, async ({ rules, open, extension }) => {
  await rules([{ ...SELF, frames: true }]);
  for (const path of ["lane.html", "%6cane.html?part.html"]) {
    const lane = await open(extension.url(path));
    const first = await lane.evaluate(
      (name) => new Promise((resolve) => chrome.runtime.connect({ name }).onMessage.addListener(resolve)),
      OWN[0],
    );
    expect(first).toMatchObject({ type: "refused" });
  }
});

test("a content script has its site's rules and its own, and its page has only the first", async ({
  bg,
  rules,
  open,
  pageUrl,
  server,
}) => {
  await rules([CONTENT, { path: "life.echo", allow: ["call"] }]);
  const tab = await open(pageUrl());
  const seen = await tab.content.evaluate(async () => {
    startContent({ name: "relay" });
    const { life } = createClient({ name: "relay" }).remote;
    return [(await life.who()).origin, await life.echo(1), await codeOf(life.boot())];
  });
  expect(seen).toEqual([server.origin(), 1, "DENIED"]);
  const forged = await tab.evaluate(async () => {
    const raw = await connectRaw("relay", { from: "content", opener: "own", origin: "self" });
    raw.post({ type: "hello", from: "content" });
    raw.send(["from", 1, "content"]);
    return [
      (await raw.ask("call", 0, ["life", "who"], [])).code,
      await raw.ask("call", 0, ["life", "echo"], [1]),
    ];
  });
  expect(forged).toEqual(["DENIED", 1]);
  const logged = await bg(() => state.decisions.filter(({ path }) => path === "life.who"));
  expect(logged.map(({ from, allowed }) => [from, allowed])).toEqual([
    ["content", true],
    [undefined, false],
  ]);
});

test("a rule for the content script does not reveal the extension to the page", async ({
  rules,
  open,
  pageUrl,
}) => {
  await rules([CONTENT]);
  const tab = await open(pageUrl());
  await tab.content.evaluate(() => void startContent({ name: "relay" }));
  expect(await tab.content.evaluate(rawCall, OWN)).toMatch(/^http:/);
  const seen = await tab.evaluate(async () => {
    const heard = [];
    addEventListener("message", ({ data }) => /welcome|found/.test(data.type) && heard.push(data));
    return [
      ...(await Promise.all([codeOf(connect({ name: "relay", timeout: 500 })), discover({ timeout: 500 })])),
      heard,
    ];
  });
  expect(seen).toEqual(["NOT_INSTALLED", [], []]);
});

test("a page on an external port is its site, whatever it names the port", async ({
  rules,
  open,
  server,
  extension,
  browserName,
}) => {
  test.skip(browserName !== "chromium", "Firefox has no externally_connectable");
  const html = `<script src="${server.script("e2e/specs/bridge/support/part.ts")}"></script>`;
  const tab = await open(server.page({ html }));
  const tryAll = () =>
    Promise.all(
      ["", "-own", "-framed"].map((kind) =>
        tab.evaluate(rawCall, [`cowbridge${kind}/1/relay`, { extensionId: extension.id }]),
      ),
    );
  await rules([CONTENT, { ...SELF, frames: true }]);
  expect(await tryAll()).toEqual(["closed", "closed", "closed"]);
  await rules([{ path: "life.who", allow: ["call"] }]);
  expect(await tryAll()).toEqual([server.origin(), "closed", "closed"]);
});

test(`a content script serves "self" only under its own policy`, async ({ background, openServing }) => {
  const tab = await openServing([WILDCARD]);
  const ask = (kind) =>
    background.evaluate(
      async ([name, tabId]) => {
        const raw = await connectRawPort(name, { tabId });
        if (raw.first !== "welcome") return raw.first;
        return [
          await raw.ask("call", 0, ["doc", "who"], []),
          (await raw.ask("call", 0, ["doc", "address"], [])).code,
        ];
      },
      [`cowbridge${kind}/1/tab`, tab.id],
    );
  expect([await ask("-own"), await ask("")]).toEqual(["NOT_INSTALLED", "NOT_INSTALLED"]);
  await tab.content.evaluate(() =>
    content.setPolicy({ version: 1, rules: [{ origins: ["self"], path: "doc.who", allow: ["call"] }] }),
  );
  expect([await ask("-own"), await ask("-framed")]).toEqual([["self", "DENIED"], "NOT_INSTALLED"]);
});
