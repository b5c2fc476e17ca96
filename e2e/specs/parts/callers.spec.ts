// Who counts as "self" and as a content script, tried with raw messages.
import { cpSync } from "node:fs";
import { builtExtension } from "../../harness/builds.js";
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

const frameIn = (where, attributes) =>
  where.evaluate(
    (attributes) =>
      new Promise((onload) => {
        const frame = Object.assign(document.createElement("iframe"), attributes);
        frame.onload = () => onload();
        document.body.append(frame);
      }),
    attributes,
  );
const clientCall = () =>
  createClient({ name: "relay" })
    .remote.life.who()
    .then(
      ({ origin }) => origin,
      ({ message }) => message,
    );
const NEEDS_FRAMES = expect.stringContaining(`"frames": true`);

test("under a page of the extension, only a page with a site between counts as framed", async ({
  rules,
  openPart,
  server,
  extension,
}) => {
  await rules([SELF]);
  const [direct, inSite] = [extension.url("part.html?direct"), extension.url("part.html?site")];
  const part = await openPart();
  await frameIn(part, { src: direct });
  await frameIn(part, { src: server.page({ html: `<iframe src="${inSite}"></iframe>` }) });
  expect(await (await part.frame(direct)).evaluate(clientCall)).toBe("self");
  expect(await (await part.frame(inSite)).evaluate(clientCall)).toEqual(NEEDS_FRAMES);
});

test(`a sandboxed page is never "self"`, async ({ rules, openPart, extension, browserName }) => {
  await rules([{ ...SELF, frames: true }]);
  const part = await openPart();
  async function firstWord(attributes) {
    await frameIn(part, attributes);
    return (await part.frame(attributes.src)).evaluate(
      (name) =>
        globalThis.chrome?.runtime
          ? new Promise((resolve) =>
              chrome.runtime.connect({ name }).onMessage.addListener(({ type }) => resolve(type)),
            )
          : "no port",
      OWN[0],
    );
  }
  const byAttribute = await firstWord({ src: extension.url("part.html?boxed"), sandbox: "allow-scripts" });
  expect(byAttribute).toBe(browserName === "chromium" ? "refused" : "no port");
  // Firefox has no `sandbox` in its manifest.
  if (browserName === "chromium")
    expect(await firstWord({ src: extension.url("sandbox.html") })).toBe("no port");
});

test("another extension is nobody, from its page or its content script, and its frame is a stranger's", async ({
  rules,
  open,
  driver,
  extension,
  server,
  background,
  browserName,
}, { outputDir }) => {
  test.skip(browserName !== "chromium", "In Firefox a host listens for no other extension");
  await rules([WILDCARD, { ...WILDCARD, from: "content" }, SELF]);
  // An unpacked extension's id comes from its folder, so a copy is another extension.
  cpSync(await builtExtension("parts", "chromium"), outputDir, { recursive: true });
  const browser = await driver.context.browser().newBrowserCDPSession();
  const { id } = await browser.send("Extensions.loadUnpacked", { path: outputDir });
  try {
    const page = await open(`chrome-extension://${id}/part.html`);
    const url = server.page();
    await open(url);
    for (const kind of ["", "-own"]) {
      const args = [`cowbridge${kind}/1/relay`, { extensionId: extension.id }];
      const inContentScript = async ([url, args]) => {
        const target = { tabId: (await chrome.tabs.query({})).find((tab) => tab.url === url).id };
        const func = async (name, to) => (await connectRawPort(name, to)).first;
        return (await chrome.scripting.executeScript({ target, func, args }))[0].result;
      };
      expect(await page.evaluate(rawCall, args)).toBe("closed");
      expect(await page.evaluate(inContentScript, [url, args])).toBe("closed");
    }

    // The client owns up, for outside a tab the browser would not say what is on top.
    await background.evaluate(() => {
      globalThis.portNames = [];
      chrome.runtime.onConnect.addListener(function hear({ name }) {
        portNames.push(name);
        chrome.runtime.onConnect.removeListener(hear);
      });
    });
    await frameIn(page, { src: extension.url("part.html") });
    expect(await (await page.frame(extension.url("part.html"))).evaluate(clientCall)).toEqual(NEEDS_FRAMES);
    expect(await background.evaluate(() => portNames)).toEqual(["cowbridge-framed/1/relay"]);
  } finally {
    await browser.send("Extensions.uninstall", { id });
  }
});

test("an external port for a host in a page is closed as one for no host is", async ({
  open,
  openPart,
  server,
  extension,
  browserName,
}) => {
  test.skip(browserName !== "chromium", "Firefox has no externally_connectable");
  await (await openPart()).evaluate(() => void prepareHosts()("elsewhere", {}));
  const html = `<script src="${server.script("e2e/specs/bridge/support/part.ts")}"></script>`;
  const tab = await open(server.page({ html }));
  for (const name of ["elsewhere", "nobody"])
    expect(await tab.evaluate(rawCall, [`cowbridge/1/${name}`, { extensionId: extension.id }])).toBe(
      "closed",
    );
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
